package supervisor

import (
	"strings"

	"stoker/internal/cycle/checkpoint"
)

// action is a set of things that the supervisor does about a failure.
type action uint16

const (
	blockFeed  action = 1 << iota // feed 0 at once; it comes back on a ramp
	cutFuel                       // fuel is run down to half
	holdLoad                      // neither the steam setpoint nor the fuel may rise
	moreAir                       // the air that trims O2 opens
	ratioAir                      // that air follows the fuel, with a margin
	holdAir                       // no air may rise
	stopBurner                    // the burner's request is 0
	pauseTest                     // the test signal pauses, as it does for any other action
	lacksFuel                     // likewise, and what follows from that raises no alarm of its own
	track                         // the commands follow the actuators
	fallBack                      // the fallback strategy takes over
	handBack                      // the plant drives, until the cause has gone
	trip                          // safe, latched
)

// scope says what a failsafe is repeated for.
type scope uint8

const (
	once scope = iota
	onceForABed
	onceForABurner
	onceForAGrate
	onceForABoiler
	eachSensor
	eachControlSensor
	eachHeldSensor
	eachActuator
)

// tally says how a failsafe that acts in auto counts against the strategy.
type tally uint8

const (
	upset       tally = iota + 1 // it may be the waste's fault, unless it happens often
	handOver                     // the strategy is relieved
	sensorFault                  // a sensor was at fault, so a hand-over that is in force does not count
)

// afterCoasting is the delay that a site sets as protection.coast.
const afterCoasting = -1

// failsafe is one row of the table.
type failsafe struct {
	name     string
	scope    scope
	severity Severity
	// The cause must last for delay before the action starts, and be gone for
	// release before it ends. Both are in s.
	delay, release float64
	action         action
	cause          string // for the operator; %s is the signal
	clears         string
	present        func(v *Supervisor, g *guard) bool
	tally          tally
	// covered reports whether another alarm tells of the same cause. This one is then not raised, but acts all the same.
	covered func(v *Supervisor, g *guard) bool
	// explains is set where the process alarms would only repeat this one.
	explains bool
	silent   bool // it is never raised, since its sensor has an alarm of its own
	// added must be set on every row that the stored checkpoints of this checkpoint.Version lack. A checkpoint lists it only while its alarm shows.
	added bool
}

// alarmLinger keeps an alarm active after its cause has gone, in s, so that a
// cause that comes and goes makes one alarm.
const alarmLinger = 60.0

// guard is one failsafe at work, for one signal if it has them.
type guard struct {
	*failsafe
	signal int
	text   string

	caused   bool // in this cycle
	acting   bool
	contrary float64 // s for which the cause has been at odds with acting
	linger   float64 // s
}

// watch decides whether the guard acts, and keeps its alarm.
func (g *guard) watch(v *Supervisor, alarm *AlarmState) {
	period := v.furnace.Period
	delay, release := g.timing(v)
	if g.acting {
		delay = release
	}
	g.contrary += period
	g.caused = g.present(v, g)
	if g.caused == g.acting {
		g.contrary = 0
	} else if g.contrary > delay {
		g.acting, g.contrary = !g.acting, 0
		if g.acting {
			v.tallyGuard(g)
		}
	}
	g.linger = max(0, g.linger-period)
	if g.acting && (alarm.Active || g.raisesAlarm(v)) {
		g.linger = alarmLinger
	}
	active := g.linger > 0
	alarm.Unacknowledged = alarm.Unacknowledged || (active && !alarm.Active)
	alarm.Active = active
}

// raisesAlarm reports whether the cause is present, and no other alarm tells of it.
func (g *guard) raisesAlarm(v *Supervisor) bool {
	return g.caused && !g.silent && (g.covered == nil || !g.covered(v, g))
}

func (g *guard) timing(v *Supervisor) (delay, release float64) {
	if g.delay == afterCoasting {
		return v.protection.coast, g.release
	}
	return g.delay, g.release
}

// below tests a reading against a limit, which is higher by hysteresis while the guard acts.
func (g *guard) below(value, limit, hysteresis float64) bool {
	if g.acting {
		return !(value >= limit+hysteresis) // an unknown value releases nothing
	}
	return value < limit
}

// above is the mirror of below.
func (g *guard) above(value, limit, hysteresis float64) bool {
	return g.below(-value, -limit, hysteresis)
}

// addGuards adds the guards of one failsafe.
func (v *Supervisor) addGuards(f *failsafe, wired []bool) {
	add := func(signal int, name string) {
		text := strings.Replace(f.cause, "%s", name, 1)
		v.guards = append(v.guards, guard{failsafe: f, signal: signal, text: text})
		v.alarms = append(v.alarms, Alarm{strings.TrimSuffix(f.name+"."+name, "."), f.severity, text})
	}
	switch f.scope {
	case once:
		add(0, "")
	case onceForABed:
		if v.protection.bed != nil {
			add(0, "")
		}
	case onceForABurner:
		if !v.burner.absent() {
			add(0, "")
		}
	case onceForABoiler:
		if v.steamSetpoint >= 0 {
			add(0, "")
		}
	case onceForAGrate:
		if v.bed.setpoint >= 0 {
			add(0, "")
		}
	case eachSensor, eachControlSensor, eachHeldSensor:
		for i, s := range v.furnace.Sensors {
			held := s.Role != "" && v.furnace.SetpointFor(s.Role) >= 0
			if wired[i] && (f.scope == eachSensor || f.scope == eachControlSensor && !s.Optional || held) {
				add(i, s.Name)
			}
		}
	case eachActuator:
		for i, a := range v.furnace.Actuators {
			add(i, a.Name)
		}
	}
}

func everyGuard(*guard) bool { return true }

func noGuard(*guard) bool { return false }

func failedLoops(g *guard) bool { return g.name == "strategy_failed" || g.name == "control_failed" }

func (v *Supervisor) checkFailsafes(which func(*guard) bool) {
	v.actions = 0
	for i := range v.guards {
		g := &v.guards[i]
		if which(g) {
			g.watch(v, &v.states[i])
		}
		if g.acting {
			v.actions |= g.action
		}
	}
}

// causeOf returns the text of the first guard that is taking an action.
func (v *Supervisor) causeOf(a action) (text string) {
	for i := len(v.guards) - 1; i >= 0; i-- {
		if g := &v.guards[i]; g.acting && g.action&a != 0 {
			text = g.text
		}
	}
	return text
}

func (g *guard) State(c *checkpoint.Codec) {
	c.Bool("acting", &g.acting)
	c.Float("contrary", &g.contrary)
	c.Float("linger", &g.linger)
}
