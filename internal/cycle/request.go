package cycle

import (
	"math"
	"slices"

	"stoker/internal/furnace"
	"stoker/loops"
)

// Action is what a request asks for.
type Action uint8

// The actions, with the fields of Request that each reads.
const (
	SetSetpoint    Action = iota + 1 // Name, Value, Ramp
	SetMode                          // Name
	SetStrategy                      // Name
	SetManual                        // Name, Value: an actuator that no loop is moving
	Acknowledge                      // Name: an alarm, or "" for all
	Reset                            // clears the latch of safe, or else what is held against a strategy or a sensor
	SetPlain                         // Name, Value: 1 sends that loop of decoupling back to plain PI, 0 decouples it
	Adaptation                       // Name: on, off, undo or forget
	ActuatorManual                   // Name: this actuator alone goes to manual, where it stands
	ActuatorAuto                     // Name: it goes back to the loops
	SetBias                          // Name, Value: in the actuator's unit
)

// MaxRequests is how many requests one cycle takes.
const MaxRequests = 4

// Request is a command from an operator or a scenario.
type Request struct {
	ID     uint64 // the sender's, to find the answer by
	Action Action
	Name   string
	Value  float64
	Ramp   float64 // seconds to reach Value, if that is slower than the site's ramp
}

// Answer is what became of a request.
type Answer struct {
	Request
	Refusal string // "" if it was carried out
}

// execute carries out a request, or says why not.
func (c *Controller) execute(r Request) (refusal string) {
	switch r.Action {
	case SetSetpoint:
		return c.setSetpoint(r)
	case SetMode:
		return c.setMode(r.Name)
	case SetStrategy:
		i := slices.Index(c.strategyNames, r.Name)
		if i < 0 {
			return "the site has no such strategy"
		}
		c.supervisor.Use(c.strategies[i])
		c.record.Strategy = c.strategyNames[i]
	case SetManual, ActuatorManual, ActuatorAuto, SetBias:
		return c.setStation(r)
	case Acknowledge:
		return c.acknowledge(r.Name)
	case Reset:
		c.reset()
	case SetPlain:
		return c.setPlain(r)
	case Adaptation:
		return c.steerAdaptation(r.Name)
	default:
		return "there is no such action"
	}
	return ""
}

// reset clears a latch and a lock-out. Only if there is neither does it accept the sensors in doubt: an operator
// who resets a latch has not said that those are mended.
func (c *Controller) reset() {
	if c.supervisor.Latch() == "" && !c.supervisor.LockedOut() {
		c.checker.Accept()
	}
	c.supervisor.Reset()
}

func (c *Controller) setSetpoint(r Request) (refusal string) {
	i := c.furnace.Setpoint(r.Name)
	switch {
	case i < 0:
		return "the site has no such setpoint"
	case c.channels.setpoints[i] != unwired:
		return "the plant's control system gives this setpoint"
	case !(r.Value >= c.furnace.Setpoints[i].Min && r.Value <= c.furnace.Setpoints[i].Max):
		return "the value is outside the site's limits for this setpoint"
	case !(r.Ramp >= 0) || math.IsInf(r.Ramp, 0):
		return "the ramp time is not a number of seconds"
	}
	c.supervisor.Retarget(i, r.Value, r.Ramp)
	return ""
}

func (c *Controller) setMode(name string) (refusal string) {
	mode, ok := loops.ParseMode(name)
	switch {
	case !ok:
		return "there is no such mode"
	case mode != loops.Safe && mode != loops.Shadow && c.supervisor.Latch() != "":
		return "safe is latched: reset first"
	}
	c.supervisor.Want(mode)
	if mode != loops.Safe {
		c.chosenMode, c.turns.elapsed = mode.String(), 0
	}
	return ""
}

func (c *Controller) setStation(r Request) (refusal string) {
	i := c.furnace.Actuator(r.Name)
	switch {
	case i < 0:
		return "the site has no such actuator"
	case r.Action == SetBias:
		return c.supervisor.SetBias(i, r.Value)
	case r.Action != SetManual:
		return c.supervisor.SetStation(i, r.Action == ActuatorManual)
	case !(r.Value >= c.furnace.Actuators[i].Low && r.Value <= c.furnace.Actuators[i].High):
		return "the value is outside the actuator's range"
	case c.supervisor.SetManual(i, r.Value):
		return ""
	case c.supervisor.Station(i).Manual || c.furnace.Actuators[i].Is(furnace.Operated):
		return "an actuator takes no value in shadow or in safe"
	}
	return "this actuator takes a value only in manual"
}

func (c *Controller) acknowledge(name string) (refusal string) {
	refusal = "the site has no such alarm"
	for i, alarm := range c.Alarms() {
		if name == "" || name == alarm.Name {
			c.supervisor.Acknowledge(i)
			refusal = ""
		}
	}
	return refusal
}

// separable is a strategy whose loops can go back to plain PI one by one.
type separable interface {
	SetPlain(holds string, plain bool) (found bool)
	Plain(holds string) bool
}

func (c *Controller) setPlain(r Request) (refusal string) {
	if i := c.furnace.Setpoint(r.Name); i >= 0 && c.separable != nil && c.separable.SetPlain(c.furnace.Setpoints[i].Role, r.Value != 0) {
		return ""
	}
	return "the site has no such decoupled loop"
}
