package sim

import "stoker/internal/furnace"

// Vitals are the true values that a furnace is judged by, in standard units
// whatever its site calls them. What a plant does not simulate is 0.
type Vitals struct {
	O2          float64 // %, on the probe's basis
	FurnaceTemp float64 // °C
	CO, NOx     float64 // mg/Nm³
	Unburnt     float64 // %
	Burner      float64 // MW
	DesignHeat  float64 // MW of the waste at full load, on a version 2 grate
}

// vitalValues are indices into what the process observes. The outputs would not
// do: a site's sensor without a role may have taken the name of one.
type vitalValues struct{ o2, temp, co, nox, unburnt int }

func (p *Plant) findVitals() vitalValues {
	return vitalValues{p.value(furnace.O2), p.value(furnace.FurnaceTemp), p.value(furnace.CO), p.value(furnace.NOx), p.value("unburnt")}
}

// Vitals returns the present ones, which no controller may see.
func (p *Plant) Vitals() Vitals {
	at, values := &p.vitals, p.observed
	return Vitals{
		O2: values[at.o2], FurnaceTemp: values[at.temp], CO: values[at.co], NOx: values[at.nox], Unburnt: values[at.unburnt],
		Burner: p.fired(p.positions), DesignHeat: p.designHeat,
	}
}
