// Package cycle is one control cycle, as a function of the previous state, the
// inputs and the requests:
//
//	validate → cross-check → observe → control → supervise
//
// The firmware, the simulator and the replay all call [Controller.Step]. It
// allocates nothing, takes no lock and reads no clock.
package cycle

import (
	"slices"

	"stoker/hal"
	"stoker/internal/cycle/adapt"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/crosscheck"
	"stoker/internal/cycle/lumping"
	"stoker/internal/cycle/validate"
	"stoker/internal/furnace"
	"stoker/linmodel/fixed"
	"stoker/loops"
	"stoker/observer"
)

// Inputs is all that reaches the controller in a cycle.
type Inputs struct {
	Readings     []hal.Reading // in the order of the inputs given to New
	Acknowledged bool          // the plant is taking the commands
	Late         bool          // a cycle was missed before this one
	loops.ServiceFaults
	Requests []Request // at most MaxRequests
}

// Controller is the state that one cycle hands to the next.
type Controller struct {
	furnace  *furnace.Furnace
	channels channels

	sensors   []*validate.Sensor
	actuators []validate.Actuator
	validated []hal.Reading // as recorded: without what stands in for one
	levels    []float64     // by sensor: what its substitute adds to the estimate
	checker   *crosscheck.Checker
	lumped    *lumping.Sensors // nil for version 1, which is lumped already
	ekf       *observer.EKF
	soft      *observer.SoftSensors
	saved     *savedObserver
	adapter   *adapt.Adapter // nil without adaptation
	faults    []int          // the alarms that freeze it
	dormant   adapt.Memory   // of an earlier run, kept for a later one if this has no adaptation

	strategyNames  []string
	siteStrategy   string
	chosenMode     string // by an operator, but for safe; "" if none has
	strategies     []loops.Strategy
	byModel        []string // the strategies that steer by the model
	strategyStates []checkpoint.Part
	integers       *fixed.Unit     // nil in floating point
	informant      loops.Informant // nil unless a strategy is one
	informantName  string
	separable      separable // nil unless a strategy is one
	ownLimits      map[string]string
	derating       map[string]derating // by strategy
	limited        map[string]limited  // likewise
	binding        binding
	counts         counts
	turns          turns
	supervisor     *loops.Supervisor
	now            loops.Inputs
	diagnostics    loops.Diagnostics

	writing   bool
	heartbeat uint16
	commands  []hal.Command

	columns []Column
	sources []source
	record  Record
}

// New designs the controller for a backend with the named channels.
func New(cfg Config, inputs, outputs []string) (*Controller, error) {
	f := cfg.Furnace
	ch, err := findChannels(f, inputs, outputs)
	if err != nil {
		return nil, err
	}
	c := &Controller{
		furnace: f, channels: ch, soft: observer.NewSoftSensors(f.Lumped), turns: turns{length: cfg.Turn.Seconds()}, derating: map[string]derating{}, limited: map[string]limited{},
		strategyNames: cfg.Tuning.Strategies(), siteStrategy: cfg.Strategy, commands: make([]hal.Command, len(outputs)), ownLimits: ownLimits(f),
	}
	modelled := *f.Lumped
	if adapter := adapt.New(f.Lumped, cfg.Model); cfg.Adapt && adapter != nil {
		c.adapter, modelled.Model = adapter, adapter
	}
	c.ekf = observer.New(&modelled)
	wired := c.prepareInputs()
	if f.Version > 1 {
		c.lumped = lumping.NewSensors(f)
	}
	if err := c.design(cfg, &modelled); err != nil {
		return nil, err
	}
	fallback := c.strategies[slices.Index(c.strategyNames, cfg.Tuning.Fallback())]
	c.supervisor = loops.NewSupervisor(f, cfg.Protection, fallback, &c.now, &c.diagnostics, wired)
	if err := c.supervisor.Play(cfg.TestSignal); err != nil {
		return nil, err
	}
	c.faults = c.findFaults()
	c.execute(Request{Action: SetStrategy, Name: cfg.Strategy})
	if cfg.StartAuto {
		c.supervisor.Want(loops.Auto)
	}
	return c, c.layOutRecord()
}

// design prepares every strategy of the site, since an operator may switch to any.
func (c *Controller) design(cfg Config, modelled *furnace.Furnace) error {
	if err := cfg.Tuning.Check(cfg.Strategy, c.furnace); err != nil {
		return err
	}
	if cfg.Arith == Fixed {
		c.integers = new(fixed.Unit)
	}
	for _, name := range c.strategyNames {
		strategy, err := cfg.Tuning.Design(name, modelled, c.integers)
		if err != nil {
			return err
		}
		running := strategy.(lumping.Inner)
		if c.lumped != nil {
			running = lumping.NewStrategy(running, c.furnace, c.lumped)
		}
		c.strategies, c.strategyStates = append(c.strategies, running), append(c.strategyStates, running)
		if _, ok := strategy.(interface{ SteersByTheModel() }); ok {
			c.byModel = append(c.byModel, name)
		}
		if s, ok := strategy.(derating); ok {
			c.derating[name] = s
		}
		if s, ok := strategy.(limited); ok {
			c.limited[name] = s
		}
		switch s := strategy.(type) { // here, since asking for an interface may allocate
		case loops.Informant:
			c.informant, c.informantName = s, name
		case separable:
			c.separable = s
		}
	}
	return nil
}

// derating is a strategy that gives up steam for waste that would not burn out.
type derating interface {
	// SteamGivenUp is a share of full load.
	SteamGivenUp() float64
}

// Commands returns the outputs of the last cycle, in the order given to New.
func (c *Controller) Commands() []hal.Command { return c.commands }

// Alarms describes the alarms of every record.
func (c *Controller) Alarms() []loops.Alarm { return c.supervisor.Alarms() }

// Step runs one cycle. The record is valid until the next.
func (c *Controller) Step(in Inputs) *Record {
	c.record.Answers, c.record.Answered = [MaxRequests]Answer{}, min(len(in.Requests), MaxRequests)
	for i, r := range in.Requests[:c.record.Answered] {
		c.record.Answers[i] = Answer{r, c.execute(r)}
	}
	c.validate(in)
	c.observe(c.crosscheck())
	c.substitute()
	c.takeTurns()
	decision := c.supervisor.Step()
	c.adapt()
	c.output(decision, in.Acknowledged)
	c.fillRecord(decision)
	return &c.record
}

func (c *Controller) output(d loops.Decision, acknowledged bool) {
	c.writing = d.Write
	for i, ch := range c.channels.commands {
		if ch != unwired {
			c.commands[ch] = hal.Command{Value: d.Commands[i], Write: d.Write}
		}
	}
	if d.Write && acknowledged {
		c.heartbeat++
	}
	if ch := c.channels.heartbeat; ch != unwired {
		c.commands[ch] = hal.Command{Value: float64(c.heartbeat), Write: d.Write}
	}
}
