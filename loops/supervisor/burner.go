package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// trendLag smooths the temperature's slope, in s.
const trendLag = 15.0

// burner asks for as much auxiliary heat as keeps the furnace a margin above
// its legal temperature. It acts on where the temperature is heading, so that
// it starts before that margin is used up.
type burner struct {
	protection *Protection
	actuator   *furnace.Actuator
	period     float64

	smooth, trend float64 // °C, °C/s
	integral      float64 // MW
	output        float64 // MW
	shortfall     float64 // °C by which the temperature is heading under the margin
}

// step follows the furnace temperature. Without one it asks for the safe value.
// bound is where the temperature must end up, or NaN if that is not known.
func (b *burner) step(temp, bound float64) {
	if math.IsNaN(temp) {
		b.smooth, b.trend, b.shortfall = temp, 0, 0
		b.integral = b.actuator.Safe
		b.output = control.Approach(b.output, b.integral, b.actuator.Rate*b.period)
		return
	}
	if math.IsNaN(b.smooth) {
		b.smooth = temp
	}
	slope := (temp - b.smooth) / trendLag
	b.smooth += slope * b.period
	b.trend += (slope - b.trend) * b.period / (trendLag / 3)

	p := b.protection
	heading := temp + p.burnerLookAhead*b.trend
	if !math.IsNaN(bound) {
		heading = bound
	}
	b.shortfall = p.legalTemp + p.burnerMargin - heading
	push := p.burnerGains.Gain * b.shortfall
	b.integral = min(max(b.integral+push*b.period/p.burnerGains.Reset, 0), b.actuator.High)
	wanted := min(max(b.integral+push, 0), b.actuator.High)

	// It rises at once and falls gently, so that noise does not work the gas valve.
	const easing, pilot = 20, 0.005 // per reset time; share of full power
	eased := b.output + (wanted-b.output)*min(easing*b.period/p.burnerGains.Reset, 1)
	b.output = max(wanted, eased)
	if wanted == 0 && b.effort() < pilot {
		b.output = 0
	}
}

// unwind drops the request that built up while nobody followed it, down to
// the burner's position and the answer to the present shortfall.
func (b *burner) unwind(position float64) {
	b.output = min(b.output, max(position+b.protection.burnerGains.Gain*b.shortfall, 0))
}

// effort is the share of the burner's power in use.
func (b *burner) effort() float64 { return b.output / b.actuator.High }

func (b *burner) State(c *checkpoint.Codec) {
	c.Float("smooth", &b.smooth)
	c.Float("trend", &b.trend)
	c.Float("integral", &b.integral)
	c.Float("output", &b.output)
}
