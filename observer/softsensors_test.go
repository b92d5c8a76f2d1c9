package observer_test

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/observer"
)

func TestSoftSensorsGiveBackTheDesignPoint(t *testing.T) {
	s, err := site.Load(testenv.SiteFile(t, "smallest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	f := s.Control.Furnace.Lumped
	readings := make([]hal.Reading, len(f.Sensors))
	readings[f.Sensor(furnace.Steam)] = hal.Reading{Value: 71, Quality: hal.Good}
	readings[f.Sensor(furnace.O2)] = hal.Reading{Value: 8, Quality: hal.Good}
	e := &observer.Estimate{Output: make([]float64, len(f.Model.Outputs()))}
	e.Output[f.Output("lhv")] = 11
	soft := observer.NewSoftSensors(f)
	for range 1000 {
		soft.Step(readings, f.Nominal(), e)
	}
	want := map[string]float64{"burn_rate": 21, "boiler_efficiency": 87.5}
	for i, o := range soft.Outputs {
		if value, wanted := want[o.Name]; wanted && math.Abs(soft.Values[i]/value-1) < 0.005 {
			delete(want, o.Name)
		}
	}
	if len(want) > 0 {
		t.Errorf("%v are %v, but should include %v", soft.Outputs, soft.Values, want)
	}
}
