package supervisor

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

// measured is a quantity that the supervisor watches. It sees each in its standard unit.
type measured struct {
	sensor, output int // of the furnace and of its model, or -1
	furnace.Conversion
	modelled furnace.Conversion // from the sensor's unit to the output's, which for O2 may be on another basis
}

func newMeasured(f *furnace.Furnace, role string) measured {
	m := measured{sensor: f.SensorFor(role), output: f.Output(role)}
	if m.sensor >= 0 {
		m.Conversion = f.Sensors[m.sensor].Conversion
		m.modelled = f.Lumped.Sensors[f.Lumped.SensorFor(role)].Conversion
	}
	return m
}

func (v *Supervisor) lost(sensor int) bool { return v.now.Readings[sensor].Quality != hal.Good }

// reading is NaN while the sensor is lost.
func (v *Supervisor) reading(m measured) float64 {
	return m.Standard(v.now.Readings[m.sensor].Usable())
}

func (v *Supervisor) estimate(m measured) float64 {
	return m.Standard(m.modelled.Own(v.now.Estimate.Output[m.output]))
}

// o2Target is the present setpoint of O2, in %.
func (v *Supervisor) o2Target() float64 { return v.o2.Standard(v.now.Setpoints[v.o2Setpoint].Value) }

// The temperatures under which waste no longer lights, in °C.
const fireOut, bedOut = 550.0, 400.0

func (v *Supervisor) cold() bool {
	return v.reading(v.temp) < fireOut || (v.protection.bed != nil && v.reading(v.bedTemp) < bedOut)
}

func (v *Supervisor) blind() bool {
	for i := range v.furnace.Sensors {
		if !v.furnace.Sensors[i].Optional && !v.lost(i) {
			return false
		}
	}
	return true
}

// measuredOrEstimated is a sensor's reading, else the estimate of its output, else NaN.
func (v *Supervisor) measuredOrEstimated(m measured) float64 {
	if v.lost(m.sensor) && m.output >= 0 && v.diagnostics.Settled && !v.blind() {
		return v.estimate(m)
	}
	return v.reading(m)
}

// coolsToward is the temperature of a bed that the burner heats, while that
// bed gets no fuel: nothing then burns above it. Otherwise it is NaN.
func (v *Supervisor) coolsToward() float64 {
	if v.furnace.Plumbing.BurnerAir == 0 || v.overrides.blocked <= briefBlock {
		return math.NaN()
	}
	return v.measuredOrEstimated(v.bedTemp)
}
