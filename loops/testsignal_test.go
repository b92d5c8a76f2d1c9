package loops

import (
	"math"
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

func (d *desk) play(table string) error {
	file, _ := settings.Parse("site", []byte("on = true\n"+table))
	s := ReadTestSignal(file.Root(), d.furnace)
	if err := file.Err(); err != nil {
		return err
	}
	return d.Play(s)
}

func TestSequenceHasTheGreatestLength(t *testing.T) {
	w, length := wave{register: 1}, 1
	for w.shift(); w.register != 1; w.shift() {
		length++
	}
	if length != 1<<15-1 {
		t.Errorf("it repeats after %d bits", length)
	}
}

func TestSignalKeepsToItsSizeUnderEveryKindOfLawAndEnds(t *testing.T) {
	for _, strategy := range []string{Baseline, "static"} { // in position form, and in velocity form
		d := newDesk(t, "fluidbed")
		d.use(strategy)
		if err := d.play("lasts = '30m'\ntop_recirc = { size = 3000, hold = 20 }"); err != nil {
			t.Fatal(err)
		}
		low, high, last := math.Inf(1), 0.0, 21000.0
		for range 1800 {
			d.run(1)
			d.expect("top_recirc", last-1500, last+1500)
			last = d.command("top_recirc")
			low, high = min(low, last), max(high, last)
		}
		if math.Abs(low-18000)+math.Abs(high-24000) > 1e-6 || !d.alarm("test_signal").Active {
			t.Errorf("%s: it went from %g to %g", strategy, low, high)
		}
		d.run(3)
		d.expect("top_recirc", 21000, 21000)
	}
}

func TestSignalYieldsToFailsafesAndOperators(t *testing.T) {
	d := newDesk(t, "grate")
	if err := d.play("feed = { size = 4, hold = 30 }\no2_setpoint = { size = 1, hold = 600 }"); err != nil {
		t.Fatal(err)
	}
	d.run(60)
	if d.now.Setpoints[d.o2Setpoint].Value != 8.5 || math.Abs(d.command("secondary_air")-34000) < 1000 {
		t.Error("the loop should see a shaken setpoint, and the operator their own")
	}
	d.Want(Manual)
	held := d.command("feed")
	d.run(200)
	d.expect("feed", held, held)

	d.Want(Auto)
	d.run(60)
	d.set("furnace_temp", 840)
	for range 200 {
		d.run(1)
		d.expect("feed", 0, 0)
	}
}

func TestSignalThatIsOffDoesNothing(t *testing.T) {
	d := newDesk(t, "grate")
	if err := d.Play(TestSignal{left: 100, actuators: []wave{{size: 4, hold: 1, rate: 1, register: 1}}}); err != nil {
		t.Fatal(err)
	}
	d.run(50)
	d.expect("grate_speed", 12, 12)
	if d.alarm("test_signal").Active {
		t.Error("it plays")
	}
}

func TestSignalThatIsTooLargeOrEmptyIsRefused(t *testing.T) {
	for table, want := range map[string]string{"feed = { size = 7, hold = 30 }": "6.75", "": "gives nothing a size", "burner = { size = 1, hold = 30 }": "burner"} {
		if err := newDesk(t, "grate").play(table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
}
