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

func TestSignalMovesAtItsActuatorsRateAndHoldsEachBit(t *testing.T) {
	r := steady(t, "grate")
	if err := play(r, "lasts = '20m'\nprimary_air = { size = 4000, hold = 19 }"); err != nil {
		t.Fatal(err)
	}
	last, turns := 88000.0, 0
	for second := 2; second <= 1200; second += 2 {
		r.Run(1)
		now := r.Command("primary_air")
		if moved := math.Abs(now - last); moved > 1600 || second == 2 && moved != 1600 || second%20 >= 10 && math.Abs(now-88000) != 4000 {
			t.Fatalf("from %g to %g at %d s", last, now, second)
		}
		if second%20 == 0 && now != last {
			turns++
		}
		last = now
		r.ExpectAt("tertiary_air", 8000)
	}
	if turns < 20 || turns > 40 { // about every other bit
		t.Errorf("%d turns in 60 bits", turns)
	}
	r.ExpectAfter(60+2, func() bool { return !r.Alarm("test_signal").Active })
	r.ExpectAt("primary_air", 88000)
}

func TestAStrategyIsNotShownTheShake(t *testing.T) {
	r := steady(t, "grate")
	if err := play(r, "primary_air = { size = 4000, hold = 600 }"); err != nil {
		t.Fatal(err)
	}
	r.Wait(60)
	in, air := baseline(r).shown, r.Furnace.Actuator("primary_air")
	r.ExpectNear("its command", in.Last[air], 88000)
	r.ExpectNear("its expected position", in.Expected[air], 88000)
	r.ExpectNear("the middle of its limits", (in.Low[air]+in.High[air])/2, 88000)
}

func TestAShakenSetpointKeepsItsLimits(t *testing.T) {
	for value, want := range map[float64][2]float64{8.5: {7.5, 9.5}, 5.2: {5, 6.2}, 11.8: {10.8, 12}} {
		r := steady(t, "grate")
		r.StartFrom(1, value)
		if err := play(r, "o2_setpoint = { size = 1, hold = 150 }"); err != nil {
			t.Fatal(err)
		}
		low, high := value, value
		for range 1000 {
			r.Run(1)
			shown := baseline(r).shown.Setpoints[1]
			r.ExpectNear("its target", shown.Target, shown.Value)
			low, high = min(low, shown.Value), max(high, shown.Value)
		}
		r.ExpectNear("lowest", low, want[0])
		r.ExpectNear("highest", high, want[1])
	}
}

func TestSignalsOfARoleAreUnrelated(t *testing.T) {
	r := steady(t, "large")
	if err := play(r, "secondary_air = { size = 5, hold = 6 }\nfront = { size = 400, hold = 6 }\nroof = { size = 200, hold = 6 }\n"+
		"o2_setpoint = { size = 0.01, hold = 6 }\nsteam_setpoint = { size = 0.01, hold = 6 }"); err != nil {
		t.Fatal(err)
	}
	var agree [5][5]int
	for range 200 {
		r.Wait(4)
		in := baseline(r).shown
		up := [...]bool{r.Command("front") > 20000, r.Command("rear") > 40, r.Command("roof") > 4000, in.Setpoints[0].Value > 71, in.Setpoints[1].Value > 8}
		for i := range up {
			for k := range i {
				if up[i] == up[k] {
					agree[i][k]++
				}
			}
		}
		r.Run(1)
	}
	for i := range agree {
		for k, n := range agree[i][:i] {
			if n < 70 || n > 130 {
				t.Errorf("signals %d and %d agree on %d of 200 bits", i, k, n)
			}
		}
	}
}

func TestSignalPlaysOnlyInAnUndisturbedAutoAndLosesNoTime(t *testing.T) {
	for name, disturb := range map[string]func(rig){
		"burner":   reads("furnace_temp", 870),
		"fallback": func(r rig) { r.Want(supervisor.Fallback) },
		"safe":     func(r rig) { r.Want(supervisor.Safe) },
	} {
		t.Run(name, func(t *testing.T) {
			r := steady(t, "fluidbed")
			if err := play(r, "lasts = '100s'\ntop_recirc = { size = 3000, hold = 20 }"); err != nil {
				t.Fatal(err)
			}
			r.Wait(40)
			disturb(r)
			r.ExpectAfter(60+2, func() bool { return !r.Alarm("test_signal").Active })
			r.Heal()
			r.Reset()
			r.Want(supervisor.Auto)
			r.Wait(80)
			r.ExpectAlarm("test_signal", true)
		})
	}
}

func TestATransferTakesTheShakeIntoTheCommands(t *testing.T) {
	r := steady(t, "grate")
	if err := play(r, "primary_air = { size = 4000, hold = 600 }"); err != nil {
		t.Fatal(err)
	}
	r.Wait(60)
	shaken := r.Command("primary_air")
	enter(r, supervisor.Manual)
	r.ExpectAt("primary_air", shaken)
}

func TestSignalSettingsHaveRanges(t *testing.T) {
	for table, want := range map[string]string{
		"feed = { size = 1, hold = 30, sequence = 0 }": "1 to 100", "lasts = '1s'": `"1m" to "720h"`, "feed = { size = -1, hold = 30 }": "0 to 6.75", "feed = { size = 1, hold = 0 }": "2 to 7200",
		"o2_setpoint = { size = 2, hold = 30 }": "0 to 1.05",
	} {
		if err := play(steady(t, "grate"), table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
	file, _ := settings.Parse("site", nil)
	if supervisor.ReadTestSignal(file.Root(), steady(t, "grate").Furnace).On {
		t.Error("it is on unasked")
	}
}

func TestSignalLastsThreeDaysUnlessToldOtherwise(t *testing.T) {
	r := steadyAt(t, "grate", 30)
	if err := play(r, "tertiary_air = { size = 100, hold = 600 }"); err != nil {
		t.Fatal(err)
	}
	r.Run(2)
	r.ExpectAfter(72*3600, func() bool { return !r.Alarm("test_signal").Active })
}

func TestAnEntryThatNamesAnActuatorIsNotForItsWholeRole(t *testing.T) {
	r := steady(t, "large")
	r.Furnace.Actuators[r.Feed].Name = "feed"
	if err := play(r, "feed = { size = 1, hold = 60 }"); err != nil {
		t.Fatal(err)
	}
	r.Wait(10)
	r.ExpectAt("screw_2", 3.5)
}

func TestPlayingASignalLeavesItsSettingsAsTheyWere(t *testing.T) {
	file, _ := settings.Parse("site", []byte("on = true\nprimary_air = { size = 4000, hold = 600 }"))
	s := supervisor.ReadTestSignal(file.Root(), steady(t, "grate").Furnace)
	for range 2 {
		r := steady(t, "grate")
		order(r, values{"primary_air": 88000})
		if err := r.Play(s); err != nil {
			t.Fatal(err)
		}
		r.Run(1)
		r.ExpectNear("its first step", math.Abs(r.Command("primary_air")-88000), 1600)
		r.Wait(10)
	}
}

func TestSignalsOfOneSequenceMoveTogether(t *testing.T) {
	for sequence, together := range map[string]bool{"1": true, "2": false} {
		r := looptest.New(t, "fluidbed")
		if err := play(r, "secondary_air = { size = 500, hold = 10 }\ntop_recirc = { size = 500, hold = 10, sequence = "+sequence+" }"); err != nil {
			t.Fatal(err)
		}
		air, recirc, alike := r.Command("secondary_air"), r.Command("top_recirc"), true
		for range 60 {
			r.Run(5)
			alike = alike && (r.Command("secondary_air") > air) == (r.Command("top_recirc") > recirc)
			r.Run(5)
		}
		if alike != together {
			t.Errorf("with sequence %s they move together: %v", sequence, alike)
		}
	}
}
