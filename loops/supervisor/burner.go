package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

const (
	trendLag     = 15.0 // smooths the temperature's slope, s
	burnerStrain = 0.9  // share of its power above which the burner has no heat to spare for wet waste
)

// burner asks for as much auxiliary heat as keeps the furnace a margin above
// its legal temperature. It acts on where the temperature is heading, so that
// it starts before that margin is used up.
//
// An on/off burner is lit when the temperature is heading into the margin, and put out two margins above the
// legal temperature. Its demand is that of a modulating burner of its size, and only limits the fuel.
//
// A furnace without a burner has the demand all the same, for the override
// limits to act on. It is full when the margin is gone.
type burner struct {
	protection *Protection
	period     float64
	index      int  // of the actuator, or -1
	onOff      bool // it has no position between off and full

	scale            float64 // MW in a unit of the actuator
	full, safe, rate float64 // MW, and MW/s

	smooth, trend float64 // °C, °C/s
	integral      float64 // MW
	demand        float64 // MW
	shortfall     float64 // °C by which the temperature is heading under the margin
	calling       bool    // for heat
	relay         relay   // if onOff
}

func newBurner(f *furnace.Furnace, p *Protection) burner {
	b := burner{protection: p, period: f.Period, index: f.ActuatorFor(furnace.Burner), smooth: math.NaN()}
	if b.absent() {
		b.full = p.burnerGain * p.burnerMargin
		b.rate = b.full
		return b
	}
	a := &f.Actuators[b.index]
	b.scale, b.full, b.safe, b.rate = a.Scale, a.Scale*a.High, a.Scale*a.Safe, a.Scale*a.Rate
	b.onOff, b.relay = a.OnOff, newRelay(a)
	return b
}

func (b *burner) absent() bool { return b.index < 0 }

// power is the burner's at some positions, in MW.
func (b *burner) power(positions []float64) float64 {
	if b.absent() {
		return 0
	}
	return b.scale * positions[b.index]
}

// holds reports whether the burner is wanted, and gives heat that counts.
func (b *burner) holds(positions []float64) bool {
	const least = 0.03 // of its power
	return b.calling && b.power(positions) > least*b.full
}

// strained reports whether the furnace needs nearly all that the burner has.
func (b *burner) strained() bool { return b.demand/b.full > burnerStrain }

// step follows the furnace temperature. Without one it asks for the safe value.
// bound is where the temperature must end up, or NaN if that is not known.
func (b *burner) step(temp, bound float64) {
	if math.IsNaN(temp) {
		b.smooth, b.trend, b.shortfall = temp, 0, 0
		b.integral = b.safe
		b.demand = control.Approach(b.demand, b.integral, b.rate*b.period)
		b.calling = b.demand > 0
		return
	}
	p := b.protection
	held := p.legalTemp + p.burnerMargin
	heading := b.heading(temp)
	if !math.IsNaN(bound) {
		heading = bound
	}
	b.shortfall = held - heading
	b.modulate()
	switch {
	case !b.onOff:
		b.calling = b.demand > 0
	case b.shortfall > 0:
		b.calling = true
	case min(temp, heading) > held+p.burnerMargin: // warm enough to last through the time off
		b.calling = false
	}
}

// heading is the temperature that its trend leads to.
func (b *burner) heading(temp float64) float64 {
	if math.IsNaN(b.smooth) {
		b.smooth = temp
	}
	slope := (temp - b.smooth) / trendLag
	b.smooth += slope * b.period
	b.trend += (slope - b.trend) * b.period / (trendLag / 3)
	return temp + b.protection.burnerLookAhead*b.trend
}

// modulate is a PI law from the shortfall to the demand.
func (b *burner) modulate() {
	p := b.protection
	push := p.burnerGain * b.shortfall
	if !b.absent() {
		b.integral = min(max(b.integral+push*b.period/p.burnerReset, 0), b.full)
	}
	wanted := min(max(b.integral+push, 0), b.full)

	// It rises at once and falls gently, so that noise does not work the gas valve.
	const easing, pilot = 20, 0.005 // per reset time; share of full power
	eased := b.demand + (wanted-b.demand)*min(easing*b.period/p.burnerReset, 1)
	b.demand = max(wanted, eased)
	if wanted == 0 && b.demand/b.full < pilot {
		b.demand = 0
	}
}

// unwind drops the demand that built up while nobody followed it, down to
// the burner's position and the answer to the present shortfall.
func (b *burner) unwind(positions []float64) {
	b.demand = min(b.demand, max(b.power(positions)+b.protection.burnerGain*b.shortfall, 0))
	if !b.onOff {
		b.calling = b.demand > 0
	}
}

// continueFrom starts the PI law at the commands in force. That an on/off
// burner is lit does not tell how much heat is needed.
func (b *burner) continueFrom(commands []float64) {
	b.integral = 0
	if !b.onOff {
		b.integral = b.power(commands)
	}
}

func (b *burner) State(c *checkpoint.Codec) {
	c.Float("smooth", &b.smooth)
	c.Float("trend", &b.trend)
	c.Float("integral", &b.integral)
	c.Float("demand", &b.demand)
	c.Bool("calling", &b.calling)
	if b.onOff {
		c.Part("relay", &b.relay)
	}
}
