package sim

import (
	"slices"

	"stoker/internal/furnace"
)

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

// vitalOutputs are indices of outputs, or -1.
type vitalOutputs struct{ o2, temp, co, nox, unburnt int }

func (p *Plant) findVitals() vitalOutputs {
	find := func(value string) int {
		source := slices.Index(p.values, value)
		return slices.IndexFunc(p.taps, func(t tap) bool { return t.source == source })
	}
	return vitalOutputs{find(furnace.O2), find(furnace.FurnaceTemp), find(furnace.CO), find(furnace.NOx), find("unburnt")}
}

// Vitals returns the present ones, which no controller may see.
func (p *Plant) Vitals() Vitals {
	at := &p.vitals
	return Vitals{
		O2: p.standard(at.o2), FurnaceTemp: p.standard(at.temp), CO: p.standard(at.co), NOx: p.standard(at.nox), Unburnt: p.standard(at.unburnt),
		Burner: p.fired(p.positions), DesignHeat: p.designHeat,
	}
}

func (p *Plant) standard(output int) float64 {
	if output < 0 {
		return 0
	}
	return p.taps[output].Standard(p.truth[output])
}
