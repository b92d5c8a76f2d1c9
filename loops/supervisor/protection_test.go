package supervisor_test

import (
	"fmt"
	"regexp"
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

// protect reads the protection of a built-in furnace: sound settings, but for one.
func protect(t *testing.T, plant, key, value string) (supervisor.Protection, error) {
	all := map[string]string{
		"high_temp": "1150", "low_o2": "3", "feed_ramp_per_minute": "0.1", "bed.high_temp": "900", "bed.min_flow": "1000",
		"burner.margin": "40", "burner.gain": "0.5", "burner.reset": "55", "burner.look_ahead": "30",
	}
	all[key] = value
	var text strings.Builder
	for key, value := range all {
		fmt.Fprintln(&text, key, "=", value)
	}
	file, err := settings.Parse("site", []byte(text.String()))
	if err != nil {
		t.Fatal(err)
	}
	return supervisor.ReadProtection(file.Root(), steady(t, plant).Furnace), file.Err()
}

func TestEachSettingHasItsRange(t *testing.T) {
	for key, allowed := range map[string]string{
		"legal_temp": "850 to 1100", "hysteresis": "1 to 50", "high_temp": "900 to 1400", "low_o2": "0.5 to 8", "spare_o2": "0 to 8",
		"coast": "5 to 900", "air_margin": "0 to 0.5", "feed_ramp_per_minute": "0.01 to 5",
		"burner.margin": "2 to 100", "burner.gain": "0.0001 to 10", "burner.reset": "10 to 3600", "burner.look_ahead": "0 to 600",
		"bed.min_temp": "400 to 800", "bed.high_temp": "700 to 1200", "bed.min_flow": "1 to 10000000",
		"monitor.swing": "0.2 to 15", "monitor.travel": "1 to 1000",
	} {
		_, err := protect(t, "fluidbed", key, "-1")
		if err == nil || len(err.(settings.Mistakes)) != 1 || !regexp.MustCompile(` `+allowed+`($|[^\d.])`).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want %q", key, err, allowed)
		}
	}
}

func TestSettingsMustFitEachOtherAndTheFurnace(t *testing.T) {
	for _, c := range []struct{ plant, key, fine, wrong, mistake string }{
		{"fluidbed", "burner.margin", "5.1", "5", "hysteresis of 5 °C"},
		{"fluidbed", "high_temp", "940", "939", "at least 940"},
		{"fluidbed", "legal_temp", "875", "876", "only from 881 °C"},
		{"fluidbed", "bed.min_flow", "30000", "30001", "nominal positions (30000)"},
		{"sludge", "bed.min_flow", "5500", "5501", "(6050) or the safe ones (5500)"},
		{"bed", "bed.min_flow", "30000", "30001", "(30000) or the safe ones (30000)"},
	} {
		if _, err := protect(t, c.plant, c.key, c.fine); err != nil {
			t.Error(err)
		}
		if _, err := protect(t, c.plant, c.key, c.wrong); err == nil || !strings.Contains(err.Error(), c.mistake) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestWhatASiteLeavesOutHasItsDefault(t *testing.T) {
	p, err := protect(t, "fluidbed", "low_o2", "2")
	if err != nil || p.LegalTemp() != 850 {
		t.Fatal(p.LegalTemp(), err)
	}
	start := func(at values) rig {
		r := looptest.NewWith(t, steady(t, "fluidbed").Furnace, p, &spy{})
		put(r, at)
		return r
	}
	r := start(values{"o2": unreadable}) // coast and air_margin
	r.ExpectAfter(120, r.In(supervisor.Fallback))
	r.Wait(20)
	r.ExpectAt("secondary_air", 1.1*49500-16000)
	for temp, cold := range map[float64]bool{600: false, 599: true} { // bed.min_temp
		r = start(values{"bed_temp": temp})
		r.Run(1)
		r.ExpectAlarm("cold_bed", cold)
	}
	for o2, cut := range map[float64]bool{5.9: false, 6.1: true} { // spare_o2
		r = start(values{"furnace_temp": 880, "o2": o2})
		if r.Run(1); (r.Ceiling("top_recirc") < 45000) != cut {
			t.Errorf("at %g %% of O2 cooling may go to %g", o2, r.Ceiling("top_recirc"))
		}
	}
}

func TestABedsFlowIsNotJudgedAgainstAWrongTable(t *testing.T) {
	_, err := protect(t, "fluidbed", "bed.min_flow", "1e8")
	if err == nil || len(err.(settings.Mistakes)) != 1 {
		t.Errorf("got %v, want one mistake", err)
	}
}
