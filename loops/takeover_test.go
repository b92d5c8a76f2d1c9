package loops

import (
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

func TestBurnerThatWoundUpInShadowTakesOverWithoutABump(t *testing.T) {
	d := newDesk(t, "grate")
	d.Want(Shadow)
	d.set("furnace_temp", 860) // 4 °C into the margin, and the plant leaves its burner off
	d.run(3600)
	d.Want(Auto)
	d.run(1)
	d.expectMode(Auto, true)
	d.expect("burner", 0, 4*0.5) // the proportional part alone
	d.run(5)
	d.expect("feed", 31, 45)
}

func TestSignalPausesOverAHotBed(t *testing.T) {
	d := newDesk(t, "fluidbed")
	if err := d.play("top_recirc = { size = 3000, hold = 20 }"); err != nil {
		t.Fatal(err)
	}
	d.set("bed_temp", 900)
	d.run(100)
	if !d.alarm("hot_bed").Active || d.alarm("test_signal").Active {
		t.Errorf("hot_bed %+v, test_signal %+v", d.alarm("hot_bed"), d.alarm("test_signal"))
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
		f, _, _ := readSite(t, c.plant)
		ReadProtection(file.Root(), f)
		if err := file.Err(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.plant, err, c.want)
		}
	}
}
