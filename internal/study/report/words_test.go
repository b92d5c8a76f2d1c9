package report

import (
	"testing"

	"stoker/internal/furnace"
)

func TestStandardNamesBecomeWordsAndAPlantsOwnStay(t *testing.T) {
	w := NewWords(&furnace.Furnace{
		Version:   2,
		Sensors:   []furnace.Sensor{{Name: "o2_left (A)", Role: furnace.O2}, {Name: "furnace_temp", Role: furnace.FurnaceTemp}, {Name: "ti_7"}},
		Actuators: []furnace.Actuator{{Name: "air", Role: furnace.SecondaryAir}},
	})
	for _, c := range [][2]string{
		{w.Within("o2_left (A) and ti_7 contradict furnace_temp, o2, air and primary_air at a cost"), "o2_left (A) and ti_7 contradict furnace temperature, O₂, air and primary air at a cost"},
		{w.Title("o2_left (A)"), "O₂ (o2_left (A))"}, {w.Title("ti_7"), "ti_7"}, {w.Title("heat_release"), "Heat release"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
