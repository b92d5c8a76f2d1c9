package supervisor

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/filter"
)

// Loads are shares of full steam, and the burner's use a share of its power.
const (
	useMemory   = 900.0 // s
	lastingUse  = 0.025
	liftPerUse  = 0.1 / 60    // load per second
	fastestLift = 0.01 / 60   // likewise
	liftFall    = 0.0003 / 60 // likewise
	stableLoad  = 0.85        // above which more waste would not help
)

// leastLoad raises a steam setpoint that is too low for the waste to keep the furnace hot. The
// burner's heat makes steam too, so a steam loop would else take the waste away and leave it burning for good.
type leastLoad struct {
	use  float64 // of the burner, of late
	lift float64
}

func (v *Supervisor) followLeastLoad() {
	if v.steamSetpoint < 0 {
		return
	}
	l, period := &v.leastLoad, v.furnace.Period
	use := 0.0
	if (v.mode == Auto || v.mode == Fallback) && !v.recovering() && v.burner.calling && !v.stations.holdsAll(&v.feeders) {
		use = v.burner.demand / v.burner.full
	}
	filter.Lag(&l.use, use, useMemory, period)
	if l.lift > 0 || l.use > lastingUse {
		l.lift += period * (min(liftPerUse*use, fastestLift) - liftFall)
	}
	load := v.now.Setpoints[v.steamSetpoint].Target / v.furnace.Setpoints[v.steamSetpoint].Nominal
	l.lift = max(min(l.lift, stableLoad-load), 0)
}

// shiftSetpoints shows the loops the setpoints that the furnace can bear.
func (v *Supervisor) shiftSetpoints() {
	shift := func(setpoint int, by float64) {
		ramp := &v.shown.Setpoints[setpoint]
		ramp.Value, ramp.Target = ramp.Value+by, ramp.Target+by
	}
	if v.steamSetpoint >= 0 {
		shift(v.steamSetpoint, v.leastLoad.lift*v.furnace.Setpoints[v.steamSetpoint].Nominal-v.stations.steamGivenUp)
	}
	shift(v.o2Setpoint, v.monitor.backOff/v.o2.Scale)
}

func (l *leastLoad) State(c *checkpoint.Codec) {
	c.Float("use", &l.use)
	c.Float("lift", &l.lift)
}
