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

// lowest is the reading, or that of a contradicted instrument if it is lower than its substitute: the plant's own interlock goes by that.
func (v *Supervisor) lowest(m measured) float64 {
	if finding := v.diagnostics.Findings[m.sensor]; finding.Contradicted {
		return v.reading(m) + m.Scale*min(finding.Excess, 0)
	}
	return v.reading(m)
}

// tempToHold is the furnace temperature that the burner goes by: the lowest that may be true.
func (v *Supervisor) tempToHold() float64 {
	switch finding := v.diagnostics.Findings[v.temp.sensor]; {
	case v.lost(v.temp.sensor):
		return v.measuredOrEstimated(v.temp)
	case finding.Suspect:
		return v.reading(v.temp) - v.temp.Scale*max(finding.Excess, 0)
	}
	return v.lowest(v.temp)
}

func (v *Supervisor) estimate(m measured) float64 {
	return m.Standard(m.modelled.Own(v.now.Estimate.Output[m.output]))
}

// o2Target is the present setpoint of O2, in %.
func (v *Supervisor) o2Target() float64 { return v.o2.Standard(v.now.Setpoints[v.o2Setpoint].Value) }

func (v *Supervisor) cold() bool {
	return v.believed(v.temp) < furnace.FireOutTemp || (v.protection.bed != nil && v.believed(v.bedTemp) < furnace.BedOutTemp)
}

// believed is NaN where an estimate stands in, too: no fire is given up on that.
func (v *Supervisor) believed(m measured) float64 {
	if v.diagnostics.Findings[m.sensor].Contradicted {
		return math.NaN()
	}
	return v.reading(m)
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

func (v *Supervisor) anySuspect() bool {
	for _, finding := range v.diagnostics.Findings {
		if finding.Suspect {
			return true
		}
	}
	return false
}
