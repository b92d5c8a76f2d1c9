package supervisor_test

import (
	"math"
	"slices"
	"testing"

	"stoker/internal/furnace"
)

func TestLimitsAreThoseOfTheAlarmsInThePlantsUnits(t *testing.T) {
	for name, want := range map[string][]furnace.Limit{
		"large": {
			{Signal: "TI3", Alarm: "low_temp", Value: fahrenheit(850)},
			{Signal: "TI3", Alarm: "high_temp", Value: fahrenheit(1180), High: true},
			{Signal: "AI2", Alarm: "low_o2", Value: 3},
			{Signal: "bed_depth", Alarm: "bed_starving", Value: 0.5, OfSetpoint: true},
			{Signal: "bed_depth", Alarm: "bed_overloaded", Value: 1.55, OfSetpoint: true, High: true},
			{Signal: "fire_end", Alarm: "poor_burnout", Value: 80, High: true},
		},
		"bed": {
			{Signal: "TI3", Alarm: "low_temp", Value: fahrenheit(850)},
			{Signal: "TI3", Alarm: "high_temp", Value: fahrenheit(1150), High: true},
			{Signal: "AI2", Alarm: "low_o2", Value: 2},
			{Signal: "TI4", Alarm: "cold_bed", Value: fahrenheit(600)},
			{Signal: "TI4", Alarm: "hot_bed", Value: fahrenheit(880), High: true},
		},
	} {
		s := layout(t, name)
		same := func(a, b furnace.Limit) bool {
			off := math.Abs(a.Value - b.Value)
			a.Value = b.Value
			return a == b && off < 1e-4*b.Value
		}
		if got := s.protection.Limits(&s.furnace); !slices.EqualFunc(got, want, same) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
