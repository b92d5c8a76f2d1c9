package supervisor_test

import (
	"strings"
	"testing"

	"stoker/internal/site/settings"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestProtectionThatCouldNotWorkIsAMistake(t *testing.T) {
	file, err := settings.Parse("site", []byte(`legal_temp = 1100
hysteresis = 20
high_temp = 1150
low_o2 = 3
feed_ramp_per_minute = 0.1
burner = { margin = 14, gain = 0.5, reset = 55, look_ahead = 30 }`))
	if err != nil {
		t.Fatal(err)
	}
	grate := looptest.Config(t, "grate").Furnace
	supervisor.ReadProtection(file.Root(), grate)
	for _, want := range []string{"could never release the feed", "at least 1164"} {
		if err := file.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if supervisor.ReadProtection(file.Root().Table("absent"), grate); len(file.Err().(settings.Mistakes)) != 3 {
		t.Errorf("a missing table should be one more mistake: %v", file.Err())
	}
}

func TestLegalTemperatureAboveTheWorkingPointIsAMistake(t *testing.T) {
	for _, c := range []struct{ plant, legal, want string }{
		{"grate", "1100", "model.furnace.temp is 961 °C"},
		{"sludge", "1100", "model.furnace.temp is 890.2 °C"},
		{"fluidbed", "900", "setpoints.furnace_temp.min is 880 °C"},
	} {
		file, err := settings.Parse("site", []byte("legal_temp = "+c.legal+`
high_temp = 1300
low_o2 = 3
feed_ramp_per_minute = 0.1
burner = { margin = 14, gain = 0.5, reset = 55, look_ahead = 30 }
bed = { high_temp = 900, min_flow = 1000 }`))
		if err != nil {
			t.Fatal(err)
		}
		f := looptest.Config(t, c.plant).Furnace
		supervisor.ReadProtection(file.Root(), f)
		if err := file.Err(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.plant, err, c.want)
		}
	}
}

func TestTooLittleFlowForTheBedIsAMistake(t *testing.T) {
	f := looptest.Config(t, "fluidbed").Furnace
	file, _ := settings.Parse("site", []byte(`high_temp = 1150
low_o2 = 3
feed_ramp_per_minute = 0.1
burner = { margin = 14, gain = 0.5, reset = 55, look_ahead = 30 }
bed = { high_temp = 900, min_flow = 31000 }`))
	supervisor.ReadProtection(file.Root(), f)
	if err := file.Err(); err == nil || !strings.Contains(err.Error(), "30000") {
		t.Errorf("got %v", err)
	}
}
