package sim

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/furnace"
)

// The PLCs that Options.PLC may name.
const (
	accPLC = "acc"
	piPLC  = "pi"
)

// isTooCold is the PLC's interlock on the feed. A temperature that it cannot read trips it too.
func isTooCold(temp float64) bool { return !(temp >= 850) }

// controlLaw is what a PLC computes. All values are in the site's order and units.
type controlLaw interface {
	// Control sets the commands that it has loops for, and winds nothing up while it does not drive.
	Control(readings, setpoints, positions []float64, driving bool, commands []float64)
}

// plc is a plant's own control system. It drives whenever no outside controller does, and its interlock holds always.
type plc struct {
	site      *furnace.Furnace
	law       controlLaw
	setpoints []float64
	temp      int // sensor
	feeders   []int
	burner    int // or -1

	own     []float64 // its commands
	offsets []float64 // from those to the positions that it took over; they fade
	targets []float64 // those in force
	burning int       // s for which an on/off burner has been on, or below 0 off
}

func newPLC(f *furnace.Furnace, law controlLaw) *plc {
	c := &plc{
		site: f, law: law, own: f.Nominal(), targets: f.Nominal(), offsets: make([]float64, len(f.Actuators)), burning: math.MinInt32 / 2,
		temp: f.SensorFor(furnace.FurnaceTemp), feeders: f.ActuatorsFor(furnace.Feed), burner: f.ActuatorFor(furnace.Burner),
	}
	for _, sp := range f.Setpoints {
		c.setpoints = append(c.setpoints, sp.Value)
	}
	return c
}

// decide returns where the plant's actuators are to go in this second.
func (c *plc) decide(p *Plant) []float64 {
	c.law.Control(p.readings, c.setpoints, p.positions, !p.driven, c.own)
	if p.driven {
		for i, position := range p.positions {
			c.offsets[i] = position - c.own[i]
		}
		copy(c.targets, p.commands)
	} else {
		c.drive(p)
	}
	if isTooCold(c.site.Sensors[c.temp].Standard(p.readings[c.temp])) {
		c.stopFeed()
	}
	if c.burner >= 0 {
		c.timeBurner()
	}
	return c.targets
}

// drive obeys the plant's switches, and an on/off burner's minimum times.
func (c *plc) drive(p *Plant) {
	const fading = 300 // s
	for i, command := range c.own {
		c.offsets[i] *= 1 - 1.0/fading
		c.targets[i] = p.drives[i].reachable(command + c.offsets[i])
	}
	if p.isOn(hal.FeedStop) {
		c.stopFeed()
	}
	if c.burner < 0 {
		return
	}
	switch a, target := &c.site.Actuators[c.burner], &c.targets[c.burner]; {
	case p.isOn(hal.BurnerUnavailable):
		*target = a.Low
	case !a.OnOff:
	case c.burning > 0 && float64(c.burning) < a.MinOn:
		*target = a.High
	case c.burning < 0 && float64(-c.burning) < a.MinOff:
		*target = a.Low
	}
}

func (c *plc) stopFeed() {
	for _, i := range c.feeders {
		c.targets[i] = 0
	}
}

func (c *plc) timeBurner() {
	if c.targets[c.burner] > c.site.Actuators[c.burner].Low {
		c.burning = max(c.burning, 0) + 1
	} else {
		c.burning = min(c.burning, 0) - 1
	}
}

func (p *Plant) isOn(name string) bool { return p.switches[slices.Index(switchNames[:], name)] }

// PLC names the plant's own control, or is empty on a built-in plant, which has none.
func (p *Plant) PLC() string { return p.options.PLC }

// SetDriven says whether an outside controller is alive. If none is, the PLC drives, and commands are dropped.
func (p *Plant) SetDriven(driven bool) { p.driven = driven }

// Driven reports what SetDriven was last told.
func (p *Plant) Driven() bool { return p.driven }

// Instruct gives the PLC another value for a setpoint, or for an actuator that it has no
// loop for, such as a sludge pump. It does nothing on a plant without a PLC or that name.
func (p *Plant) Instruct(name string, value float64) {
	if p.plc == nil {
		return
	}
	if i := p.plc.site.Actuator(name); i >= 0 {
		p.plc.own[i] = value
	} else if i := p.plc.site.Setpoint(name); i >= 0 {
		p.plc.setpoints[i] = value
	}
}
