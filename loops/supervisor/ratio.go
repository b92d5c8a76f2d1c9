package supervisor

import (
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// Air and fuel while O2 is lost.

// burningFuel is the mean feed, as a share of nominal. A grate's says little of what burns now, so there it is kept near the steam.
func (v *Supervisor) burningFuel() float64 {
	const near = 0.05
	fuel, steam := v.overrides.meanFuel, v.furnace.SensorFor(furnace.Steam)
	if !v.furnace.WasteCoolsFirst || v.lost(steam) {
		return fuel
	}
	load := v.now.Readings[steam].Value / v.furnace.Setpoints[v.steamSetpoint].Nominal
	if v.burner.calling { // and makes some of that steam
		return min(fuel, load+near)
	}
	return control.Approach(load, fuel, near)
}

// trimByRatio is the air that the trimming airs must add for the fuels, with a margin, in Nm³/h.
func (v *Supervisor) trimByRatio() float64 {
	margin, fuel := v.airRatio(), v.burningFuel()
	needed := margin * v.furnace.Plumbing.BurnerAir * v.burner.power(v.now.Positions)
	for _, inlet := range v.furnace.Plumbing.Air {
		a := &v.furnace.Actuators[inlet.Actuator]
		needed += margin * fuel * (a.Scale * a.Nominal)
		if !a.Is(furnace.TrimsO2) {
			needed -= a.Scale * v.now.Positions[inlet.Actuator]
		}
	}
	return needed
}

// grateWithoutBurner reports whether the furnace is a grate with no burner, whose fire may not come back once the feed has been blocked.
func (v *Supervisor) grateWithoutBurner() bool { return v.furnace.WasteCoolsFirst && v.burner.absent() }

// airRatio is the air for a fuel, as a share of that at the design point. On a grate without a burner, cooling is taken for
// too much air: at the legal temperature it is left with what would take O2 down to its floor.
func (v *Supervisor) airRatio() float64 {
	p, design := &v.protection, v.furnace.Design.FurnaceTemp
	usual := 1 + p.airMargin
	if !v.grateWithoutBurner() || v.lost(v.temp.sensor) {
		return usual
	}
	least := (airO2 - v.o2.Standard(v.furnace.Setpoints[v.o2Setpoint].Nominal)) / (airO2 - p.lowO2 - floorMargin)
	cooled := min(max((design-v.reading(v.temp))/(design-p.legalTemp), 0), 1)
	return usual + cooled*(min(least, 1)-usual)
}

// sustainingFuel is what a hold of the load still allows, as a share of nominal. A grate's feed swings
// widely at a steady load, and a hold that began in a trough would starve one without a burner.
func (v *Supervisor) sustainingFuel() float64 {
	const forPoorWaste = 1.15
	if !v.grateWithoutBurner() || v.actions&holdAir != 0 {
		return 0
	}
	return forPoorWaste * v.now.Setpoints[v.steamSetpoint].Value / v.furnace.Setpoints[v.steamSetpoint].Nominal
}
