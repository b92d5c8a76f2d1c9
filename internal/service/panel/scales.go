package panel

import (
	"slices"

	"stoker/internal/furnace"
	"stoker/loops"
)

// scale is the range over which a signal is drawn, in its own unit.
type scale struct {
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Limits []limit `json:"limits,omitempty"`
}

type limit struct {
	Alarm      string  `json:"alarm"`
	Severity   string  `json:"severity"`
	Value      float64 `json:"value"`
	High       bool    `json:"high"`
	OfSetpoint bool    `json:"of_setpoint,omitempty"` // Value is a share of the signal's setpoint
}

// workingRanges are in the standard units of the roles. An instrument's own is so wide that an upset would not show.
var workingRanges = map[string][2]float64{
	furnace.O2: {0, 15}, furnace.RecircO2: {0, 15}, furnace.CO: {0, 200}, furnace.NOx: {0, 600},
	furnace.FurnaceTemp: {750, 1200}, furnace.BedTemp: {550, 950},
}

// estimateRanges are for the estimates whose range does not follow from their value at the design point.
var estimateRanges = map[string][2]float64{"fire_end": {0, 100}, "unburnt": {0, 20}, "moisture": {0.5, 0.9}, "bed_height_2": {0, 1}}

func scalesOf(l *Line) map[string]scale {
	f, scales := l.Furnace, map[string]scale{}
	for name, usual := range designOutputs(f) {
		scales[name] = scale{Min: min(0, 2*usual), Max: max(0, 2*usual)}
		if r, known := estimateRanges[name]; known {
			scales[name] = scale{Min: r[0], Max: r[1]}
		} else if usual == 0 {
			delete(scales, name)
		}
	}
	for _, s := range f.Sensors {
		scales[s.Name] = scale{Min: s.Min, Max: s.Max}
		if r, known := workingRanges[s.Role]; known {
			scales[s.Name] = scale{Min: s.Own(r[0]), Max: s.Own(r[1])}
		}
	}
	for _, a := range f.Actuators {
		scales[a.Name] = scale{Min: a.Low, Max: a.High}
	}
	for _, sp := range f.Setpoints {
		s := scales[sp.Name]
		if sp.Role == furnace.Steam {
			s = scale{Min: 0, Max: 1.2 * sp.Max}
		}
		scales[sp.Name] = s.holding(sp.Min).holding(sp.Max)
	}
	for _, at := range l.Limits {
		alarm := slices.IndexFunc(l.Alarms, func(a loops.Alarm) bool { return a.Name == at.Alarm })
		s := scales[at.Signal]
		s.Limits = append(s.Limits, limit{at.Alarm, l.Alarms[alarm].Severity.String(), at.Value, at.High, at.OfSetpoint})
		if !at.OfSetpoint {
			room := (s.Max - s.Min) / 10
			s = s.holding(at.Value - room).holding(at.Value + room)
		}
		scales[at.Signal] = s
	}
	return scales
}

func (s scale) holding(value float64) scale {
	s.Min, s.Max = min(s.Min, value), max(s.Max, value)
	return s
}

// designOutputs gives the outputs of the model that no sensor shows, at the design point.
func designOutputs(f *furnace.Furnace) map[string]float64 {
	x, y := furnace.NominalState(f.Model), make([]float64, len(f.Model.Outputs()))
	f.Model.Eval(x, f.Lumped.Nominal(), make([]float64, len(x)), y)
	outputs := map[string]float64{}
	for i, o := range f.Model.Outputs() {
		if f.Lumped.Sensor(o.Name) < 0 {
			outputs[o.Name] = y[i]
		}
	}
	return outputs
}
