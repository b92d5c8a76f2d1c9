package loops

import (
	"math"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// contender is a PI loop that competes for one actuator. Its integral follows
// whichever output was chosen (external reset feedback), so an idle loop
// cannot wind up, and takes over smoothly as its error crosses zero.
type contender struct {
	piGains
	bidLaw
	sensor int
	limit  float64
}

// err is the limit less the reading, or NaN without one.
func (c *contender) err(s *Situation) float64 { return c.limit - s.Readings[c.sensor].Usable() }

// offer is the loop's output, or NaN without a reading.
func (c *contender) offer(s *Situation) float64 {
	if err := c.err(s); !math.IsNaN(err) {
		return c.bid(err)
	}
	return math.NaN()
}

// override is Li's control of a sludge furnace. The air follows the sludge
// flow, and is trimmed by the lower bid of an O2 loop and a NOx loop. A floor
// on O2 and a guard on CO outrank both.
type override struct {
	furnace *furnace.Furnace

	o2, nox, floor, co contender
	o2Setpoint         int
	feed, air, burner  int
}

func readOverride(t *settings.Table, f *furnace.Furnace) recipe {
	read := func(key, sensor string, lowest, highest float64) contender {
		entry := t.Table(key)
		c := contender{piGains: readPI(entry), sensor: f.Sensor(sensor)}
		if highest > 0 {
			c.limit = entry.Float("limit", lowest, highest)
		}
		if entry.OK() && c.gain <= 0 {
			entry.Mistake("gain", "must be above 0")
		}
		return c
	}
	o := override{
		o2: read("o2", furnace.O2, 0, 0), nox: read("nox", "nox", 10, 1000),
		floor: read("o2_floor", furnace.O2, 1, 10), co: read("co", "co", 5, 500),
		o2Setpoint: f.Setpoint(furnace.O2),
		feed:       f.Actuator(furnace.Feed), air: f.Actuator(furnace.PrimaryAir), burner: f.Actuator(furnace.Burner),
	}
	o.co.gain = -o.co.gain // more CO needs more air
	return o
}

func (o override) design(w workshop) (designed, error) {
	f := w.furnace
	o.furnace = f
	for _, c := range o.contenders() {
		c.bidLaw = w.bidder(c.piGains, f.Period, errorOf(f, f.Sensors[c.sensor].Name), commandOf(f, furnace.PrimaryAir))
	}
	return &o, nil
}

func (o *override) contenders() [4]*contender { return [...]*contender{&o.o2, &o.nox, &o.floor, &o.co} }

// feedforward is the air that the fuels will need by the time the fan has followed.
func (o *override) feedforward(s *Situation) float64 {
	air := &o.furnace.Actuators[o.air]
	soon := func(i int) float64 {
		return s.Positions[i] + (s.Last[i]-s.Expected[i])*min(air.Lag/max(o.furnace.Actuators[i].Lag, 1), 1)
	}
	excess := 21 / (21 - s.Setpoints[o.o2Setpoint].Value)
	return air.Clamp(air.Nominal*soon(o.feed)/o.furnace.Actuators[o.feed].Nominal + excess*o.furnace.Plumbing.BurnerAir*soon(o.burner))
}

func (o *override) TakeOver(s *Situation) {
	trim := s.Last[o.air] - o.feedforward(s)
	o.o2.limit = s.Setpoints[o.o2Setpoint].Value
	// Each loop that would win starts from the air in force.
	o.o2.takeOver(orZero(o.o2.err(s)), trim)
	o.nox.takeOver(min(orZero(o.nox.err(s)), 0), trim)
	o.floor.takeOver(max(orZero(o.floor.err(s)), 0), trim)
	o.co.takeOver(min(orZero(o.co.err(s)), 0), trim)
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}

func (o *override) Step(s *Situation, commands []float64) {
	o.o2.limit = s.Setpoints[o.o2Setpoint].Value
	trim := o.o2.bid(orZero(o.o2.err(s)))
	floor, co := o.floor.offer(s), o.co.offer(s)
	// Air is cut for NOx only while both guards can see. A NaN bid wins nothing.
	if nox := o.nox.offer(s); nox < trim && !math.IsNaN(floor+co) {
		trim = nox
	}
	for _, guard := range [...]float64{floor, co} {
		if guard > trim {
			trim = guard
		}
	}
	feedforward := o.feedforward(s)
	commands[o.air] = s.clamp(o.air, feedforward+trim)
	chosen := commands[o.air] - feedforward
	for _, c := range o.contenders() {
		c.follow(chosen)
	}
}

func (o *override) report() (Report, error) {
	return Report{Strategy: "nox", Loops: []LoopGain{
		{furnace.O2, furnace.PrimaryAir, o.o2.gain, o.o2.reset},
		{"nox under its limit", furnace.PrimaryAir, o.nox.gain, o.nox.reset},
		{"o2 above its floor", furnace.PrimaryAir, o.floor.gain, o.floor.reset},
		{"co under its limit", furnace.PrimaryAir, o.co.gain, o.co.reset},
	}}, nil
}
