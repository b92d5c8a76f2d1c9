package mqtt

import "time"

// lossInterval spaces the log's lines about a loss that goes on.
const lossInterval = time.Minute

// report logs the spool's faults, from a goroutine that may wait for the log.
func (p *Publisher) report() {
	defer close(p.reported)
	var problem string
	var told State
	var toldAt time.Time
	for tick, last := time.Tick(200*time.Millisecond), false; !last; {
		select {
		case <-tick:
		case <-p.finished:
			last = true
		}
		s := p.State()
		if s.SpoolProblem != "" && problem == "" {
			p.log.Error("the spool cannot use the disk; messages wait in memory", "error", s.SpoolProblem)
		} else if s.SpoolProblem == "" && problem != "" {
			p.log.Info("the spool uses the disk again")
		}
		problem = s.SpoolProblem
		if (s.Dropped > told.Dropped || s.Lost > told.Lost) && (last || time.Since(toldAt) > lossInterval) {
			p.logLosses(told, s)
			told, toldAt = s, time.Now()
		}
	}
}

func (p *Publisher) logLosses(was, is State) {
	if n := is.Dropped - was.Dropped; n > 0 {
		p.log.Warn("the spool has dropped messages", "dropped", n, "total", is.Dropped, "full", p.spool.Full())
	}
	if n := is.Lost - was.Lost; n > 0 {
		p.log.Warn("cycles came faster than they could be spooled", "lost", n, "total", is.Lost)
	}
}
