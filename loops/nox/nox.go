// Package nox is override control of a sludge furnace, for low NOx.
package nox

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
)

// loop is a PI loop that competes for one actuator. Its integral follows
// whichever output was chosen (external reset feedback), so an idle loop
// cannot wind up, and takes over smoothly as its error crosses zero.
type loop struct {
	blocks.PIGains
	blocks.SelectorLaw
	sensor          int
	limit           float64
	filter, reading float64 // s; the reading behind that, or NaN
}

// read filters the loop's reading. The filter starts afresh after a bad one.
func (c *loop) read(s *control.Inputs, period float64) {
	now := s.Readings[c.sensor].Usable()
	if math.IsNaN(c.reading) || c.filter <= period {
		c.reading = now
	} else {
		c.reading += (now - c.reading) * period / c.filter
	}
}

// err is the limit less the reading, or NaN without one.
func (c *loop) err() float64 { return c.limit - c.reading }

// output is the loop's output, or NaN without a reading.
func (c *loop) output() float64 {
	if err := c.err(); !math.IsNaN(err) {
		return c.Output(err)
	}
	return math.NaN()
}

// selector is Li's control of a sludge furnace. The air follows the sludge
// flow, and is trimmed by the lower output of an O2 loop and a NOx loop. A floor
// on O2 and a guard on CO outrank both.
type selector struct {
	furnace *furnace.Furnace

	o2, nox, floor, co loop
	o2Setpoint         int
	feed, air, burner  int
	inCharge           string // the limit whose loop has won, or "" for that of O2's setpoint
}

// Read reads the [nox] table.
func Read(t *settings.Table, f *furnace.Furnace) control.Config {
	read := func(key, sensor string, lowest, highest float64) loop {
		entry := t.Table(key)
		c := loop{PIGains: blocks.ReadPI(entry), sensor: f.Sensor(sensor), filter: entry.FloatOr("filter", 0, 0, 120)}
		if highest > 0 {
			c.limit = entry.Float("limit", lowest, highest)
		}
		if entry.OK() && c.Gain <= 0 {
			entry.Mistake("gain", "must be above 0")
		}
		return c
	}
	o := selector{
		o2: read("o2", furnace.O2, 0, 0), nox: read("nox", "nox", 10, 1000),
		floor: read("o2_floor", furnace.O2, 1, 10), co: read("co", "co", 5, 500),
		o2Setpoint: f.Setpoint(furnace.O2),
		feed:       f.Actuator(furnace.Feed), air: f.Actuator(furnace.PrimaryAir), burner: f.Actuator(furnace.Burner),
	}
	o.co.Gain = -o.co.Gain // more CO needs more air
	return o
}

func (o selector) Design(designer control.Designer) (control.Designed, error) {
	f := designer.Furnace
	o.furnace = f
	for _, c := range o.loops() {
		c.SelectorLaw = designer.SelectorPI(c.PIGains, f.Period, blocks.ErrorOf(f, f.Sensors[c.sensor].Name), blocks.CommandOf(f, furnace.PrimaryAir))
		if c.filter > 0 {
			designer.Remember(&c.reading)
		}
	}
	return &o, nil
}

func (o *selector) loops() [4]*loop { return [...]*loop{&o.o2, &o.nox, &o.floor, &o.co} }

// feedforward is the air that the fuels will need by the time the fan has followed.
func (o *selector) feedforward(s *control.Inputs) float64 {
	air := &o.furnace.Actuators[o.air]
	soon := func(i int) float64 {
		return s.Positions[i] + (s.Last[i]-s.Expected[i])*min(air.Lag/max(o.furnace.Actuators[i].Lag, 1), 1)
	}
	excess := 21 / (21 - s.Setpoints[o.o2Setpoint].Value)
	return air.Clamp(air.Nominal*soon(o.feed)/o.furnace.Actuators[o.feed].Nominal + excess*o.furnace.Plumbing.BurnerAir*soon(o.burner))
}

func (o *selector) TakeOver(s *control.Inputs) {
	trim := s.Last[o.air] - o.feedforward(s)
	o.o2.limit = s.Setpoints[o.o2Setpoint].Value
	for _, c := range o.loops() {
		c.reading = s.Readings[c.sensor].Usable()
	}
	// Each loop that would win starts from the air in force.
	o.o2.TakeOver(orZero(o.o2.err()), trim)
	o.nox.TakeOver(min(orZero(o.nox.err()), 0), trim)
	o.floor.TakeOver(max(orZero(o.floor.err()), 0), trim)
	o.co.TakeOver(min(orZero(o.co.err()), 0), trim)
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}

func (o *selector) Step(s *control.Inputs, commands []float64) {
	o.o2.limit = s.Setpoints[o.o2Setpoint].Value
	for _, c := range o.loops() {
		c.read(s, o.furnace.Period)
	}
	trim := o.o2.Output(orZero(o.o2.err()))
	o.inCharge = ""
	floor, co := o.floor.output(), o.co.output()
	// Air is cut for NOx only while both guards have a reading. A NaN output wins nothing.
	if nox := o.nox.output(); nox < trim && !math.IsNaN(floor+co) {
		trim, o.inCharge = nox, "nox high"
	}
	if floor > trim {
		trim, o.inCharge = floor, "o2 low"
	}
	if co > trim {
		trim, o.inCharge = co, "co high"
	}
	feedforward := o.feedforward(s)
	commands[o.air] = s.Clamp(o.air, feedforward+trim)
	if s.Manual[o.air] {
		o.inCharge = ""
	}
	chosen := commands[o.air] - feedforward
	for _, c := range o.loops() {
		c.Follow(chosen)
	}
}

// Limit names the limit whose loop is selected, or is "".
func (o *selector) Limit() string { return o.inCharge }

func (o *selector) Report() (control.Report, error) {
	return control.Report{Strategy: "nox", Loops: []control.LoopGain{
		{Holds: furnace.O2, Moves: furnace.PrimaryAir, Gain: o.o2.Gain, Reset: o.o2.Reset},
		{Holds: "nox under its limit", Moves: furnace.PrimaryAir, Gain: o.nox.Gain, Reset: o.nox.Reset},
		{Holds: "o2 above its floor", Moves: furnace.PrimaryAir, Gain: o.floor.Gain, Reset: o.floor.Reset},
		{Holds: "co under its limit", Moves: furnace.PrimaryAir, Gain: o.co.Gain, Reset: o.co.Reset},
	}}, nil
}

func (o *selector) State(c *checkpoint.Codec) {
	for _, l := range o.loops() {
		c.Float("reading", &l.reading)
	}
	c.Part("o2", o.o2.SelectorLaw)
	c.Part("nox", o.nox.SelectorLaw)
	c.Part("o2_floor", o.floor.SelectorLaw)
	c.Part("co", o.co.SelectorLaw)
}
