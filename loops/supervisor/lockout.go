package supervisor

// tallyGuard counts a guard that has just begun to act against the strategy. A hand-over is taken back if a sensor
// turns out to have drifted. While an operator works at a station the monitor may relieve the strategy, but counts nothing.
func (v *Supervisor) tallyGuard(g *guard) {
	switch m := &v.monitor; {
	case g.tally == sensorFault && m.handOvers > 0 && byAHandOver(v, g):
		m.handOvers--
		v.endHandOver()
	case !v.monitored():
	case g.tally == upset && !v.recovering() && !v.Intervened():
		m.upsets++
	case g.tally == handOver && g.release == retryTime && v.Intervened(): // what the monitor has seen may be the operator's doing
		m.upsets = 0
	case g.tally == handOver && v.causesOfHandOver() == 1:
		m.handOvers, m.sinceHandOver, m.upsets = m.handOvers+1, 0, 0
	}
}

// LockedOut reports whether the strategy has had to be relieved twice, so that only a reset brings auto back.
func (v *Supervisor) LockedOut() bool { return v.monitor.handOvers >= 2 }

// LockOut takes that up from an earlier run.
func (v *Supervisor) LockOut() { v.monitor.handOvers = 2 }

// resetMonitor ends what the monitor holds against the strategy.
func (v *Supervisor) resetMonitor() {
	v.monitor.restart()
	v.monitor.handOvers, v.monitor.upsets = 0, 0
	v.endHandOver()
}

func (v *Supervisor) endHandOver() {
	for i := range v.guards {
		if g := &v.guards[i]; g.tally == handOver {
			g.acting, g.contrary = false, 0
		}
	}
}

// causesOfHandOver counts the guards that keep the strategy relieved.
func (v *Supervisor) causesOfHandOver() (n int) {
	for i := range v.guards {
		if g := &v.guards[i]; g.tally == handOver && g.acting {
			n++
		}
	}
	return n
}
