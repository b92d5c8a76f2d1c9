package loops

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

func (d *desk) use(strategy string) Strategy {
	s, err := d.tuning.Design(strategy, d.furnace, nil)
	if err != nil {
		d.t.Fatal(err)
	}
	d.Use(s)
	return s
}

func TestColdOrUnmeasuredBedGetsNoFuelUnderAHotFreeboard(t *testing.T) {
	for _, plant := range []string{"fluidbed", "sludge"} {
		for _, temp := range []float64{599, unreadable} {
			d := newDesk(t, plant)
			d.set("bed_temp", temp)
			d.run(1)
			d.expect("feed", 0, 0)
			d.heal()
			d.run(900)
			nominal := d.furnace.Actuators[d.feed].Nominal
			d.expect("feed", 0.99*nominal, 1.01*nominal)
		}
		d := newDesk(t, plant)
		d.set("bed_temp", 950)
		if d.run(11); !d.alarm("hot_bed").Active {
			t.Errorf("%s: no alarm on a hot bed", plant)
		}
	}
}

func TestRecirculationKeepsTheBedFluidized(t *testing.T) {
	d := newDesk(t, "fluidbed")
	air := d.furnace.Fluidization.Air
	d.Want(Manual)
	d.run(1)
	d.SetManual(air, 9000)
	d.run(60)
	d.expect("primary_air", 9000, 9000)
	d.expect("bed_recirc", 21000, 21000)

	d.stuck, d.evidence.Astray[air] = air, true
	d.SetManual(air, 16000)
	d.run(60)
	d.expect("bed_recirc", 21000, 21000) // for the air that really flows
}

func TestTooLittleFlowForTheBedIsAMistake(t *testing.T) {
	f, _, _ := readSite(t, "fluidbed")
	file, _ := settings.Parse("site", []byte("high_temp = 900\nmin_flow = 31000"))
	readBedProtection(file.Root(), f)
	if err := file.Err(); err == nil || !strings.Contains(err.Error(), "30000") {
		t.Errorf("got %v", err)
	}
}

// The benchmark's authors tuned the baseline to a sensitivity peak of about 1.6, with their own tools.
func TestBaselineMarginsAreThoseItWasTunedFor(t *testing.T) {
	f, tuning, _ := readSite(t, "fluidbed")
	report, err := tuning.Report(Baseline, f, false)
	if err != nil || len(report.Margins) != 4 {
		t.Fatal(report, err)
	}
	for _, m := range report.Margins {
		if math.Abs(m.SensitivityPeak-1.6) > 0.15 {
			t.Errorf("%s: %.2f", m.Actuator, m.SensitivityPeak)
		}
	}
}

func TestEachDecoupledLoopGoesPlainOnItsOwnWithoutABump(t *testing.T) {
	for _, pair := range fluidbedPairs {
		d, twin := newDesk(t, "fluidbed"), newDesk(t, "fluidbed")
		s := d.use("decoupling").(interface{ SetPlain(string, bool) bool })
		twin.use("decoupling")
		run := func(cycles int) { d.run(cycles); twin.run(cycles) }
		both := func(sensor string, value float64) { d.set(sensor, value); twin.set(sensor, value) }
		run(20)
		both("o2", 5.45)
		both("bed_temp", 774.9)
		for _, plain := range []bool{true, false} {
			run(20)
			before := slices.Clone(d.now.Last)
			s.SetPlain(pair.holds, plain)
			run(1)
			for i, a := range d.furnace.Actuators {
				d.expect(a.Name, before[i]-0.003*a.Span(), before[i]+0.003*a.Span())
			}
		}
		if d.command(pair.moves) == twin.command(pair.moves) {
			t.Errorf("%s ran the same, plain or not", pair.holds)
		}
	}
}

func TestDecouplingFeedsLessWhenMoreBurns(t *testing.T) {
	d := newDesk(t, "fluidbed")
	d.use("decoupling")
	d.run(10)
	d.set("o2", 5)
	d.run(5)
	d.expect("feed", 10, 13.3)
	d.expect("secondary_air", 34000, 55000)
}

func TestOverrideRanksItsLoops(t *testing.T) {
	for name, c := range map[string]struct {
		readings  map[string]float64
		low, high float64
	}{
		"NOx idle":              {map[string]float64{"nox": 100}, 6049, 6051},
		"NOx cuts the air":      {map[string]float64{"nox": 230, "o2": 5}, 5000, 5900},
		"the O2 floor outranks": {map[string]float64{"nox": 230, "o2": 2.5}, 6100, 8500},
		"CO outranks":           {map[string]float64{"nox": 230, "co": 60}, 6100, 8500},
		"no cut without CO":     {map[string]float64{"nox": 230, "co": unreadable}, 6049, 6051},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, "sludge")
			d.use("nox")
			d.set("nox", 100)
			d.run(5000) // long enough for an idle loop to wind up, if it could
			for sensor, value := range c.readings {
				d.set(sensor, value)
			}
			d.run(20)
			d.expect("primary_air", c.low, c.high)
		})
	}
}

func TestAirFollowsTheOperatorsFeed(t *testing.T) {
	d := newDesk(t, "sludge")
	d.use("nox")
	d.run(10)
	if !d.SetManual(d.feed, 990) {
		t.Fatal("auto refused the operator's feed")
	}
	d.run(100)
	d.expect("feed", 990, 990)
	d.expect("primary_air", 0.9*6050-20, 0.9*6050+20)
}

func TestAirComesBackAtOnceWithTheFire(t *testing.T) {
	d := newDesk(t, "fluidbed")
	d.set("o2", 15)
	d.run(600)
	d.expect("secondary_air", 8000, 8000)
	d.set("o2", 3)
	d.run(30)
	d.expect("secondary_air", 20000, 55000)
}

func TestBurnerInTheBedHeatsItWhileFeedIsBlocked(t *testing.T) {
	d := newDesk(t, "sludge")
	d.evidence.FeedStop = true
	d.run(60) // the freeboard is still hot, but the bed is 40 °C under the legal temperature
	d.expect("burner", 1.5, 2)
}

func TestABedThatHasGoneOutIsLeftToThePlant(t *testing.T) {
	d := newDesk(t, "fluidbed")
	d.set("bed_temp", 390)
	d.run(32)
	d.expectMode(Safe, true)
}

func TestAFireThatWentOutUnderThePlantLatchesOnlyWithEnable(t *testing.T) {
	d := newDesk(t, "fluidbed")
	d.evidence.Enabled = false
	d.set("bed_temp", 390)
	d.run(100)
	d.expectMode(Shadow, false)
	d.evidence.Enabled = true
	d.run(32)
	d.expectMode(Safe, false)
}

func TestTheSiteFileCanStartALoopPlain(t *testing.T) {
	_, tuning, _ := readSite(t, "fluidbed", "gain = 35,", "plain = true, gain = 35,")
	if got := tuning.PlainLoops(); !slices.Equal(got, []string{"bed_temp"}) {
		t.Errorf("got %v", got)
	}
}
