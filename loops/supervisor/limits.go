package supervisor

import "stoker/internal/furnace"

// Limits lists where the process alarms of a furnace are raised, for displays.
func (p Protection) Limits(f *furnace.Furnace) (limits []furnace.Limit) {
	measured := func(role, alarm string, value float64, high bool) {
		s := &f.Sensors[f.SensorFor(role)]
		limits = append(limits, furnace.Limit{Signal: s.Name, Alarm: alarm, Value: s.Own(value), High: high})
	}
	measured(furnace.FurnaceTemp, "low_temp", p.legalTemp, false)
	measured(furnace.FurnaceTemp, "high_temp", p.highTemp, true)
	measured(furnace.O2, "low_o2", p.lowO2, false)
	if p.bed != nil {
		measured(furnace.BedTemp, "cold_bed", p.bed.minTemp, false)
		measured(furnace.BedTemp, "hot_bed", p.bed.highTemp, true)
	}
	depth := f.DepthSetpoint()
	if depth < 0 {
		return limits
	}
	bed := f.Setpoints[depth].Name
	limits = append(limits,
		furnace.Limit{Signal: bed, Alarm: "bed_starving", Value: thinBed, OfSetpoint: true},
		furnace.Limit{Signal: bed, Alarm: "bed_overloaded", Value: deepBed, OfSetpoint: true, High: true})
	if output, poor := burnOutLimit(f); output >= 0 {
		limits = append(limits, furnace.Limit{Signal: f.Model.Outputs()[output].Name, Alarm: "poor_burnout", Value: poor, High: true})
	}
	return limits
}
