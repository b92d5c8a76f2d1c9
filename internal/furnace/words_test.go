package furnace_test

import (
	"testing"

	"stoker/internal/furnace"
)

func TestASentenceIsPutIntoWordsButForThePlantsOwnNames(t *testing.T) {
	for _, c := range []struct {
		version            int
		sensor, text, want string
	}{
		{1, "recirc_o2", "recirc_o2 is lost, and O2 too", "recirculated O₂ is lost, and O₂ too"},
		{1, "co", "control has not been asked for", "control has not been asked for"},
		{2, "AI O2", "AI O2 has drifted, so O2 is unknown", "AI O2 has drifted, so O₂ is unknown"},
		{2, "bed_dp_1", "bed_dp_1 is lost", "bed_dp_1 is lost"},
	} {
		f := furnace.Furnace{Version: c.version, Sensors: []furnace.Sensor{{Name: c.sensor}}}
		if got := f.InWords().Replace(c.text); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
