package sim

import (
	"math"

	"stoker/internal/furnace"
)

// bedLoop is a PI loop of a built-in bed's PLC, between two roles.
type bedLoop struct {
	sensor, actuator string
	gain             float64 // in the built-in bed's units
	reset            float64 // s
	least            float64 // what it holds in place of a setpoint of the site; 0 for that setpoint
}

var (
	fluidbedLoops = []bedLoop{
		{sensor: furnace.Steam, actuator: furnace.Feed, gain: 0.52, reset: 880},
		{sensor: furnace.O2, actuator: furnace.SecondaryAir, gain: 3000, reset: 15},
		{sensor: furnace.FurnaceTemp, actuator: furnace.TopRecirc, gain: -660, reset: 600},
		{sensor: furnace.BedTemp, actuator: furnace.PrimaryAir, gain: 760, reset: 380},
		{sensor: furnace.BedTemp, actuator: furnace.BedRecirc, gain: -760, reset: 380}, // which keeps the flow through the bed
		{sensor: furnace.FurnaceTemp, actuator: furnace.Burner, gain: 0.3, reset: 100, least: 875},
	}
	sludgeLoops = []bedLoop{
		{sensor: furnace.O2, actuator: furnace.PrimaryAir, gain: 72, reset: 60},
		{sensor: furnace.FurnaceTemp, actuator: furnace.Burner, gain: 0.04, reset: 600, least: 865},
	}
)

// bedPLC has a PI loop for each actuator. One without a loop goes to its nominal position.
type bedPLC struct {
	site  *furnace.Furnace
	loops []piLoop
	temp  int // sensor
}

// piLoop is in the site's own units.
type piLoop struct {
	sensor, actuator int
	setpoint         int // -1 to hold fixed
	fixed            float64
	gain, reset      float64
	integral         float64
}

// newBedPLC shares each loop's gain among the actuators of its role, by their ranges.
func newBedPLC(f *furnace.Furnace, loops []bedLoop, inlets []inlet, steamFactor float64) *bedPLC {
	c := &bedPLC{site: f, temp: f.SensorFor(furnace.FurnaceTemp)}
	for _, l := range loops {
		sensor, members, span := f.SensorFor(l.sensor), f.ActuatorsFor(l.actuator), 0.0
		for _, i := range members {
			span += f.Actuators[i].Span() * inlets[i].perUnit
		}
		gain := l.gain * f.Sensors[sensor].Scale / span
		if l.sensor == furnace.Steam {
			gain /= steamFactor
		}
		for _, i := range members {
			a := &f.Actuators[i]
			loop := piLoop{sensor: sensor, actuator: i, setpoint: f.SetpointFor(l.sensor), gain: gain * a.Span(), reset: l.reset, integral: a.Nominal}
			if l.least > 0 {
				loop.setpoint, loop.fixed = -1, f.Sensors[sensor].Own(l.least)
			}
			c.loops = append(c.loops, loop)
		}
	}
	return c
}

func (c *bedPLC) Control(readings, setpoints, positions []float64, driving bool, commands []float64) {
	blocked := isTooCold(c.site.Sensors[c.temp].Standard(readings[c.temp]))
	for k := range c.loops {
		l := &c.loops[k]
		a, target := &c.site.Actuators[l.actuator], l.fixed
		if l.setpoint >= 0 {
			target = setpoints[l.setpoint]
		}
		push := l.gain * (target - readings[l.sensor])
		if math.IsNaN(push) {
			push = 0
		}
		switch {
		case !driving && l.setpoint < 0:
			l.integral = a.Clamp(positions[l.actuator] - max(push, 0)) // a warm furnace gives no reason to fire
		case !driving:
			l.integral = positions[l.actuator] - push
		case blocked && a.Role == furnace.Feed:
		default:
			// An integral that the takeover left outside the range may come back, but go no further.
			l.integral = clamp(l.integral+push/l.reset, min(a.Low, l.integral), max(a.High, l.integral))
		}
		commands[l.actuator] = a.Clamp(l.integral + push)
	}
}
