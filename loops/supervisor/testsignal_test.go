package supervisor_test

import (
	"math"
	"strings"
	"testing"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func play(r *looptest.Rig, table string) error {
	file, _ := settings.Parse("site", []byte("on = true\n"+table))
	s := supervisor.ReadTestSignal(file.Root(), r.Furnace)
	if err := file.Err(); err != nil {
		return err
	}
	return r.Play(s)
}

func TestSignalKeepsToItsSizeUnderEveryKindOfLawAndEnds(t *testing.T) {
	for _, strategy := range []string{loops.Baseline, "static"} { // in position form, and in velocity form
		r := looptest.New(t, "fluidbed")
		r.UseNamed(strategy)
		if err := play(r, "lasts = '30m'\ntop_recirc = { size = 3000, hold = 20 }"); err != nil {
			t.Fatal(err)
		}
		low, high, last := math.Inf(1), 0.0, 21000.0
		for range 1800 {
			r.Run(1)
			r.Expect("top_recirc", last-1500, last+1500)
			last = r.Command("top_recirc")
			low, high = min(low, last), max(high, last)
		}
		if math.Abs(low-18000)+math.Abs(high-24000) > 1e-6 || !r.Alarm("test_signal").Active {
			t.Errorf("%s: it went from %g to %g", strategy, low, high)
		}
		r.Run(3)
		r.Expect("top_recirc", 21000, 21000)
	}
}

func TestSignalYieldsToFailsafesAndOperators(t *testing.T) {
	r := looptest.New(t, "grate")
	if err := play(r, "feed = { size = 4, hold = 30 }\no2_setpoint = { size = 1, hold = 600 }"); err != nil {
		t.Fatal(err)
	}
	r.Run(60)
	if r.Now.Setpoints[r.Furnace.SetpointFor(furnace.O2)].Value != 8.5 || math.Abs(r.Command("secondary_air")-34000) < 1000 {
		t.Error("the loop should see a shaken setpoint, and the operator their own")
	}
	r.Want(supervisor.Manual)
	held := r.Command("feed")
	r.Run(200)
	r.Expect("feed", held, held)

	r.Want(supervisor.Auto)
	r.Run(60)
	r.Set("furnace_temp", 840)
	for range 200 {
		r.Run(1)
		r.Expect("feed", 0, 0)
	}
}

func TestSignalThatIsOffDoesNothing(t *testing.T) {
	r := looptest.New(t, "grate")
	s := looptest.Config(t, "grate").TestSignal // with a size for grate_speed
	s.On = false
	if err := r.Play(s); err != nil {
		t.Fatal(err)
	}
	r.Run(50)
	r.Expect("grate_speed", 12, 12)
	if r.Alarm("test_signal").Active {
		t.Error("it plays")
	}
}

func TestSignalThatIsTooLargeOrEmptyIsRefused(t *testing.T) {
	for table, want := range map[string]string{"feed = { size = 7, hold = 30 }": "6.75", "": "gives nothing a size", "burner = { size = 1, hold = 30 }": "burner"} {
		if err := play(looptest.New(t, "grate"), table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
}

func TestSignalPausesOverAHotBed(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	if err := play(r, "top_recirc = { size = 3000, hold = 20 }"); err != nil {
		t.Fatal(err)
	}
	r.Set("bed_temp", 900)
	r.Run(100)
	if !r.Alarm("hot_bed").Active || r.Alarm("test_signal").Active {
		t.Errorf("hot_bed %+v, test_signal %+v", r.Alarm("hot_bed"), r.Alarm("test_signal"))
	}
}
