// Package supervisor is the one gate before the outputs: the modes, the failsafes
// and the override limits. It knows a strategy only by its interface.
package supervisor

import (
	"math"
	"slices"

	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// Decision is the outcome of a cycle.
type Decision struct {
	Mode     Mode
	Reason   string
	Commands []float64 // per actuator: finite, and within its range
	Write    bool      // false leaves the plant alone and stops the heartbeat
}

// Supervisor is the one gate before the outputs. Each cycle it checks the
// failsafes, chooses the mode, narrows the limits, runs the mode's loops, and
// lets through only what keeps to those limits. It starts in shadow.
type Supervisor struct {
	furnace     *furnace.Furnace
	protection  Protection
	now         *control.Inputs
	shown       control.Inputs // the strategy's copy, so that it cannot move its own limits
	diagnostics *Diagnostics

	temp, bedTemp, o2         measured
	o2Setpoint, steamSetpoint int
	feeders, trimAirs         group // the latter hold O2

	guards  []guard
	alarms  []Alarm
	states  []AlarmState
	actions action

	wanted, mode Mode
	reason       string
	writing      bool
	hasDriven    bool    // since the start or the last reset
	latch        string  // why safe was entered; "" if it was not
	safeLeft     float64 // s for which the safe values are still written

	strategy, fallback             control.Strategy
	running                        control.Strategy // nil until it has taken over
	strategyFailed, fallbackFailed bool

	burner    burner
	overrides overrideLimits
	cross     crossLimit
	leastLoad leastLoad
	asked     askedFeed
	bed       bedWatch
	monitor   monitor
	test      TestSignal
	stations  stations
	ends      []control.Ends // by lumped actuator
	resting   []float64      // where the actuators go that no loop moves
	commands  []float64
}

// New guards a furnace. The caller fills the diagnostics and the measured part of now
// before every Step; the rest of now is the supervisor's. wired says which sensors exist.
func New(f *furnace.Furnace, p Protection, fallback control.Strategy, now *control.Inputs, diagnostics *Diagnostics, wired []bool) *Supervisor {
	v := &Supervisor{
		furnace: f, protection: p, now: now, diagnostics: diagnostics, strategy: fallback, fallback: fallback,
		temp: newMeasured(f, furnace.FurnaceTemp), bedTemp: newMeasured(f, furnace.BedTemp), o2: newMeasured(f, furnace.O2),
		o2Setpoint: f.SetpointFor(furnace.O2), steamSetpoint: f.SetpointFor(furnace.Steam),
		feeders:  newGroup(f, func(a *furnace.Actuator) bool { return a.Role == furnace.Feed }),
		trimAirs: newGroup(f, func(a *furnace.Actuator) bool { return a.Is(furnace.TrimsO2) }),
		shown:    control.NewInputs(f, now.Estimate), resting: f.Nominal(), commands: f.Nominal(),
		overrides: overrideLimits{meanFuel: math.NaN(), heldFuel: math.NaN(), sinceHeld: math.Inf(1), heldAir: f.Nominal(), ramps: f.Nominal()},
		asked:     askedFeed{positions: f.Nominal(), leftAt: math.NaN()}, bed: newBedWatch(f), monitor: newMonitor(f, p.monitor),
		stations: newStations(f),
	}
	v.burner, v.cross = newBurner(f, &v.protection), newCrossLimit(v)
	for _, a := range f.Lumped.Actuators {
		v.ends = append(v.ends, control.EndsOf(a.Name))
	}
	for i := range failsafes {
		v.addGuards(&failsafes[i], wired)
	}
	v.states = make([]AlarmState, len(v.guards))
	return v
}

// Alarms describes the site's alarms.
func (v *Supervisor) Alarms() []Alarm { return v.alarms }

// AlarmStates follows the order of Alarms.
func (v *Supervisor) AlarmStates() []AlarmState { return v.states }

// Step decides one cycle.
func (v *Supervisor) Step() Decision {
	v.followFuel()
	v.followDemand()
	v.followBed()
	v.timeRelay()
	v.stations.advance(v.furnace)
	v.followSteam()
	v.burner.step(v.tempToHold(), v.coolsToward())
	v.strategyFailed, v.fallbackFailed = false, false
	// A loop that fails is a cause like any other, so the cycle is decided
	// again. That ends in safe at the latest, which runs no loop.
	v.checkFailsafes(everyGuard)
	v.followAskedFeed()
	for !v.decide() {
		v.checkFailsafes(failedLoops)
	}
	if v.burner.onOff && v.writing {
		v.burner.relay.follow(v.commands[v.burner.index])
	}
	v.watchStrategy()
	v.followLeastLoad()
	v.moveSetpoints()
	copy(v.now.Last, v.commands)
	return Decision{v.mode, v.reason, v.commands, v.writing}
}

// decide sets the mode and the commands, and reports false if a loop failed.
func (v *Supervisor) decide() bool {
	v.chooseMode()
	if !v.writing {
		v.trackStations()
	}
	if v.mode == Safe {
		for i := range v.commands {
			v.commands[i] = v.furnace.Actuators[i].Safe
		}
		v.makeBurnerSafe()
		return true
	}
	v.limit()
	v.test.advance(v.mode == Auto && v.actions == 0 && !v.burner.calling && !v.stations.anyManual(), v.furnace.Period)
	for i := range v.commands {
		from := v.now.Last[i]
		if v.mode != Manual {
			from = from - v.test.offsetOf(i) - v.stations.before[i]
		}
		v.commands[i] = control.Approach(from, v.resting[i], v.furnace.Actuators[i].Rate*v.furnace.Period)
	}
	if v.mode != Manual {
		if !v.runLoops() {
			return false
		}
		v.test.addTo(v.commands)
		v.applyStations()
	}
	for i, command := range v.commands {
		v.commands[i] = v.now.Clamp(i, command)
	}
	v.fluidize()
	return true
}

// runLoops runs the mode's strategy, and reports whether it gave finite commands.
func (v *Supervisor) runLoops() (ok bool) {
	strategy := v.strategy
	if v.mode == Fallback || v.actions&fallBack != 0 || v.recovering() {
		strategy = v.fallback
	}
	defer func() {
		if recover() != nil || !ok {
			ok, v.running = false, nil
			v.fallbackFailed, v.strategyFailed = strategy == v.fallback, strategy != v.fallback
		}
	}()
	v.shown.CopyFrom(v.now)
	v.shiftSetpoints()
	v.showStations(&v.shown)
	v.test.hideFrom(&v.shown, v.furnace)
	if v.running != strategy {
		v.running = strategy
		strategy.TakeOver(&v.shown)
	}
	strategy.Step(&v.shown, v.commands)
	return !slices.ContainsFunc(v.commands, func(c float64) bool { return math.IsNaN(c) || math.IsInf(c, 0) })
}
