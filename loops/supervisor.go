package loops

import (
	"math"
	"slices"

	"stoker/internal/cycle/validate"
	"stoker/internal/furnace"
)

// Evidence is what the supervisor knows beyond the Situation.
type Evidence struct {
	Enabled, Acknowledged                     bool
	FeedStop, BurnerUnavailable, DraughtLimit bool
	Settled, Diverged                         bool // the observer
	Late                                      bool
	Troubles

	Sensors              []validate.Verdict
	Astray, PositionLost []bool // per actuator
}

// Troubles is what the services beside the cycle report. They raise alarms, and never move an actuator.
type Troubles struct {
	StorageFailed, SpoolFailed, SpoolFull bool
	EmissionHeading, EmissionOver         bool
}

// NewEvidence returns evidence sized for a furnace.
func NewEvidence(f *furnace.Furnace) Evidence {
	return Evidence{
		Sensors: make([]validate.Verdict, len(f.Sensors)),
		Astray:  make([]bool, len(f.Actuators)), PositionLost: make([]bool, len(f.Actuators)),
	}
}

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
	furnace    *furnace.Furnace
	protection Protection
	now        *Situation
	evidence   *Evidence

	temp, bedTemp, o2          int // sensors
	tempEstimate, o2Estimate   int // outputs of the model
	o2Setpoint, steamSetpoint  int
	feed, trimAir, burnerIndex int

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

	strategy, baseline             Strategy
	running                        Strategy // nil until it has taken over
	strategyFailed, baselineFailed bool

	burner     burner
	restraints restraints
	test       TestSignal
	resting    []float64 // where the actuators go that no loop moves
	commands   []float64
}

// NewSupervisor guards a furnace. It reads now and evidence in every Step, and
// keeps now's limits, commands and setpoints. wired says which sensors exist.
func NewSupervisor(f *furnace.Furnace, p Protection, baseline Strategy, now *Situation, evidence *Evidence, wired []bool) *Supervisor {
	v := &Supervisor{
		furnace: f, protection: p, now: now, evidence: evidence, strategy: baseline, baseline: baseline,
		temp: f.Sensor(furnace.FurnaceTemp), o2: f.Sensor(furnace.O2),
		tempEstimate: f.Output(furnace.FurnaceTemp), o2Estimate: f.Output(furnace.O2),
		bedTemp:    f.Sensor(furnace.BedTemp),
		o2Setpoint: f.Setpoint(furnace.O2), steamSetpoint: f.Setpoint(furnace.Steam),
		feed: f.Actuator(furnace.Feed), burnerIndex: f.Actuator(furnace.Burner),
		trimAir: slices.IndexFunc(f.Actuators, func(a furnace.Actuator) bool { return a.Is(furnace.TrimsO2) }),
		resting: f.Nominal(), commands: f.Nominal(),
		restraints: restraints{meanFuel: math.NaN(), heldFuel: math.NaN(), heldAir: f.Nominal()},
	}
	v.burner = burner{protection: &v.protection, actuator: &f.Actuators[v.burnerIndex], period: f.Period, smooth: math.NaN()}
	for i := range failsafes {
		v.post(&failsafes[i], wired)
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
	v.burner.step(v.measuredOrEstimated(v.temp, v.tempEstimate), v.coolsToward())
	v.strategyFailed, v.baselineFailed = false, false
	// A loop that fails is a cause like any other, so the cycle is decided
	// again. That ends in safe at the latest, which runs no loop.
	for v.checkFailsafes(everyGuard); !v.decide(); {
		v.checkFailsafes(failedLoops)
	}
	v.moveSetpoints()
	copy(v.now.Last, v.commands)
	return Decision{v.mode, v.reason, v.commands, v.writing}
}

// decide sets the mode and the commands, and reports false if a loop failed.
func (v *Supervisor) decide() bool {
	v.chooseMode()
	if v.mode == Safe {
		for i := range v.commands {
			v.commands[i] = v.furnace.Actuators[i].Safe
		}
		if v.actions&stopBurner != 0 {
			v.commands[v.burnerIndex] = v.furnace.Actuators[v.burnerIndex].Low
		}
		return true
	}
	v.limit()
	v.hideTest()
	for i := range v.commands {
		v.commands[i] = v.stepToward(i, v.resting[i])
	}
	ok := v.mode == Manual || v.runLoops()
	if v.addTest(); !ok {
		return false
	}
	for i, command := range v.commands {
		v.commands[i] = v.now.clamp(i, command)
	}
	v.fluidize()
	return true
}

// runLoops runs the mode's strategy, and reports whether it gave finite commands.
func (v *Supervisor) runLoops() (ok bool) {
	strategy := v.strategy
	if v.mode == Fallback || v.actions&fallBack != 0 {
		strategy = v.baseline
	}
	defer func() {
		if recover() != nil || !ok {
			ok, v.running = false, nil
			v.baselineFailed, v.strategyFailed = strategy == v.baseline, strategy != v.baseline
		}
	}()
	if v.running != strategy {
		v.running = strategy
		strategy.TakeOver(v.now)
	}
	strategy.Step(v.now, v.commands)
	return !slices.ContainsFunc(v.commands, func(c float64) bool { return math.IsNaN(c) || math.IsInf(c, 0) })
}
