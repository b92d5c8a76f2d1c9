package cycle_test

import (
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
)

// warmedUp is a line that has been in auto for some minutes.
func warmedUp(t testing.TB, cfg cycle.Config) *line {
	l := newLine(t, cfg)
	l.run(600 * cfg.Furnace.Version)
	return l
}

// largestStep lets some cycles pass, and returns an actuator's largest move in one, as a share of its range.
func (l *line) largestStep(a *furnace.Actuator, cycles int, requests ...cycle.Request) (step float64) {
	for range cycles {
		before := l.command(a.Name).Value
		l.run(1, requests...)
		step, requests = max(step, math.Abs(l.command(a.Name).Value-before)/a.Span()), nil
	}
	return step
}

func TestEveryStrategyGivesUpAnActuatorAndTakesItBackWithoutABump(t *testing.T) {
	eachStrategy(t, func(name string, cfg cycle.Config) {
		for _, cfg.Arith = range []string{cycle.Float, cycle.Fixed} {
			if testing.Short() && cfg.Arith == cycle.Fixed {
				continue
			}
			l, seen := warmedUp(t, cfg), map[string]bool{furnace.Burner: true}
			for i := range l.furnace.Actuators {
				if a := &l.furnace.Actuators[i]; !seen[a.Role] && !a.Is(furnace.Operated) {
					seen[a.Role] = true
					t.Run(name+"/"+cfg.Arith+"/"+a.Role, func(t *testing.T) { holdAndGiveBack(t, l, a) })
				}
			}
			if cfg.Arith == cycle.Fixed && l.value(cycle.Overflows) > 0 {
				t.Errorf("%s: %g overflows", name, l.value(cycle.Overflows))
			}
		}
	})
}

func holdAndGiveBack(t *testing.T, l *line, a *furnace.Actuator) {
	usual := max(l.largestStep(a, 60), 0.004)
	if step := l.largestStep(a, 3, cycle.Request{Action: cycle.ActuatorManual, Name: a.Name}); step != 0 && l.record.Limit == "" {
		t.Errorf("it moves by %.2g of its range in manual", step)
	}
	value := a.Clamp(l.command(a.Name).Value + 0.04*a.Span())
	l.must(t, cycle.SetManual, a.Name, value)
	l.run(120)
	if got := l.record.Stations[l.furnace.Actuator(a.Name)]; got != (cycle.Station{Manual: true, Target: value}) {
		t.Errorf("the record has %+v", got)
	}
	most := min(3*usual, 0.7*a.Lead(1)/a.Span()) // wind-up would take all the lead that the gate allows
	// One that no loop moves, or whose group is at its end, goes on at its own rate.
	atItsEnd := slices.ContainsFunc(l.furnace.ActuatorsFor(a.Role), func(i int) bool {
		return l.command(l.furnace.Actuators[i].Name).Value > 0.99*l.furnace.Actuators[i].High
	})
	if a.Role == furnace.TertiaryAir || atItsEnd {
		most = max(most, 1.001*a.Rate/a.Span())
	}
	if step := l.largestStep(a, 1, cycle.Request{Action: cycle.ActuatorAuto, Name: a.Name}); step > most {
		t.Errorf("back in auto it steps by %.2g of its range, and before by %.2g", step, usual)
	}
	if step := l.largestStep(a, 1, cycle.Request{Action: cycle.SetBias, Name: a.Name, Value: a.Span() / 20}); step > most {
		t.Errorf("a bias steps it by %.2g of its range, and before by %.2g", step, usual)
	}
	l.run(40)
	l.must(t, cycle.SetBias, a.Name, 0)
	if l.run(60); l.record.Mode != loops.Auto {
		t.Errorf("in %s: %s", l.record.Mode, l.record.Reason)
	}
}

func TestTheRestOfAGroupMakeUpForOneMember(t *testing.T) {
	for _, strategy := range []string{"lqr", "acc"} {
		cfg := pageConfig(t, "largest_grate", strategy)
		for _, v := range []intervention{{role: furnace.Feed}, {role: furnace.Feed, bias: 0.2}} {
			plain, l := warmedUp(t, cfg), warmedUp(t, cfg)
			v.ask(t, l)
			l.run(130)
			plain.run(int(l.record.Cycle - plain.record.Cycle))
			var total, twin float64
			for _, i := range l.furnace.ActuatorsFor(v.role) {
				total, twin = total+l.plant.Positions()[i], twin+plain.plant.Positions()[i]
			}
			i := v.actuators(l.furnace)[0]
			if moved := l.plant.Positions()[i] - plain.plant.Positions()[i]; math.Abs(total-twin) > math.Abs(moved)/3 || math.Abs(moved) < 0.15*l.furnace.Actuators[i].Span() {
				t.Errorf("%s, %+v: it has moved by %.4g, and the total from %.4g to %.4g", strategy, v, moved, twin, total)
			}
			if testing.Short() {
				return
			}
			if o := l.watch(hour); o.notInAuto > 0 || slices.Contains(o.alarms, "actuator_stuck") || slices.Contains(o.alarms, "chute_blocked") {
				t.Errorf("%s, %+v: %+v", strategy, v, o)
			}
		}
	}
}

func TestABedKeepsItsSteamAndO2WithItsAirOrRecirculationInManual(t *testing.T) {
	for _, strategy := range []string{"decoupling", "lqr", "mpc"} {
		cfg := pageConfig(t, "small_fluidbed", strategy)
		for _, v := range []intervention{{role: furnace.PrimaryAir, factor: 0.85}, {role: furnace.BedRecirc, factor: 0.8}, {role: furnace.TopRecirc, factor: 0.8}} {
			l := warmedUp(t, cfg)
			v.ask(t, l)
			if o := l.watch(1500); o.steam > 2 || o.o2 > 0.25 || o.notInAuto > 0 {
				t.Errorf("%s, %+v: %+v", strategy, v, o)
			}
		}
	}
}

func TestNothingWindsUpAgainstFuelInManual(t *testing.T) {
	for site, strategies := range map[string][]string{"grate": {"lqr", "pid"}, "largest_grate": {"acc"}} {
		for _, strategy := range strategies {
			l := warmedUp(t, anyConfig(t, site, strategy))
			v := intervention{role: furnace.Feed, all: true, factor: 0.85}
			v.ask(t, l)
			l.run(2 * hour)
			for role, most := range map[string]float64{furnace.GrateSection: 1.1, furnace.PrimaryAir: 1.15} {
				if a := &l.furnace.Actuators[l.furnace.ActuatorFor(role)]; l.command(a.Name).Value > most*a.Nominal {
					t.Errorf("%s, %s: %s is at %.2f of nominal", site, strategy, role, l.command(a.Name).Value/a.Nominal)
				}
			}
			for _, i := range v.actuators(l.furnace) {
				l.must(t, cycle.ActuatorAuto, l.furnace.Actuators[i].Name, 0)
			}
			l.run(hour / 2)
			if o := l.watch(hour / 2); o.steam > 6 || o.notInAuto > 0 {
				t.Errorf("%s, %s: half an hour after: %+v", site, strategy, o)
			}
		}
	}
}

func TestTheLoopsDoNotBlowOutAFireWhoseFeedIsInManual(t *testing.T) {
	for _, strategy := range []string{"lqr", "mpc"} {
		l := warmedUp(t, pageConfig(t, "smallest_grate", strategy)) // which has no burner
		intervention{role: furnace.Feed, factor: 0.85}.ask(t, l)
		if o := l.watch(hour); o.notInAuto > 0 || slices.Contains(o.alarms, "low_temp") {
			t.Errorf("%s: %+v", strategy, o)
		}
	}
}

func TestABiasOnALoneActuatorStaysOnlyWhereNoLoopNeedsIt(t *testing.T) {
	for _, c := range []struct {
		site, strategy, actuator string
		stays                    float64
	}{{"grate", "lqr", "primary_air", 1}, {"grate", "pid", "primary_air", 1}, {"fluidbed", "lqr", "secondary_air", 0}, {"sludge", "pid", "primary_air", 0}} {
		cfg := config(t, c.site, c.strategy)
		plain, l := warmedUp(t, cfg), warmedUp(t, cfg)
		bias := -l.furnace.Actuators[l.furnace.Actuator(c.actuator)].Span() / 10
		l.must(t, cycle.SetBias, c.actuator, bias)
		plain.run(1)
		stays := 0.0
		for second := range 2 * hour {
			l.run(1)
			plain.run(1)
			if second >= hour {
				stays += (l.command(c.actuator).Value - plain.command(c.actuator).Value) / bias / hour
			}
		}
		t.Logf("%+v: %.2f", c, stays)
		if math.Abs(stays-c.stays) > 0.35 {
			t.Errorf("%+v: %.2f of it stays", c, stays)
		}
	}
}

func TestStationsOutlastARestartByTheirNamesAndUnits(t *testing.T) {
	cfg := config(t, "grate", "pid")
	l := warmedUp(t, cfg)
	l.must(t, cycle.SetBias, "primary_air", 5000)
	intervention{role: furnace.Feed, factor: 0.9}.ask(t, l)
	l.run(100)
	feed := l.command("feed").Value
	l.tamper["furnace_temp"] = reading(840)
	l.run(100)
	var m cycle.Memory
	l.Remember(&m)
	if !m.Driving {
		t.Error("the operator's value would wait a minute to be saved")
	}
	m.Stations = append(m.Stations, cycle.NamedStation{Name: "gone", Manual: true}, cycle.NamedStation{Name: "secondary_air", Unit: "%", Bias: 10})
	l.Controller = newLine(t, cfg).Controller
	l.Restore(m)
	clear(l.tamper)
	l.run(1500)
	at := func(name string) cycle.Station { return l.record.Stations[l.furnace.Actuator(name)] }
	if l.command("feed").Value != feed || !at("feed").Manual || at("primary_air").Bias != 5000 || at("secondary_air").Bias != 0 {
		t.Errorf("in %s, the feed is %g and was %g, with %+v", l.record.Mode, l.command("feed").Value, feed, l.record.Stations)
	}
}

func TestStationsAllocateNothingAndFreezeAdaptation(t *testing.T) {
	cfg := pageConfig(t, "largest_grate", "mpc")
	cfg.Adapt = true
	l := warmedUp(t, cfg)
	for l.value("adapting") == 0 && l.record.Cycle < 2*hour {
		l.run(60)
	}
	var m cycle.Memory
	l.Remember(&m)
	adapting := l.value("adapting")
	requests := []cycle.Request{
		{Action: cycle.ActuatorManual, Name: "Stößel 2"}, {Action: cycle.SetManual, Name: "Stößel 2"},
		{Action: cycle.SetBias, Name: "1HLB01 CF001", Value: 2}, {Action: cycle.SetBias, Name: "Brenner", Value: 2},
	}
	back := []cycle.Request{{Action: cycle.ActuatorAuto, Name: "Stößel 2"}}
	debug.FreeOSMemory()
	if n := testing.AllocsPerRun(1, func() { l.run(100, requests...); l.Remember(&m); l.run(20, back...) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
	if adapting != 1 || l.value("adapting") != 0 {
		t.Errorf("adapting was %g, and is %g", adapting, l.value("adapting"))
	}
}

func TestAValueNeedsAStationInManualThatStokerDrives(t *testing.T) {
	l := warmedUp(t, config(t, "grate", "pid"))
	value := cycle.Request{Action: cycle.SetManual, Name: "feed", Value: 20}
	for _, c := range []struct {
		first   cycle.Request
		refusal string
	}{
		{cycle.Request{Action: cycle.ActuatorManual, Name: "grate_speed"}, "only in manual"},
		{cycle.Request{Action: cycle.ActuatorManual, Name: "feed"}, ""},
		{cycle.Request{Action: cycle.SetMode, Name: "shadow"}, "in shadow or in safe"},
		{cycle.Request{Action: cycle.SetMode, Name: "fallback"}, ""},
		{cycle.Request{Action: cycle.ActuatorAuto, Name: "feed"}, "only in manual"},
	} {
		l.run(1, c.first)
		l.run(1, value)
		if got := l.record.Answers[0].Refusal; !strings.Contains(got, c.refusal) || (got == "") != (c.refusal == "") {
			t.Errorf("after %+v: %q", c.first, got)
		}
	}
}

func TestTheRecordTellsWhatBindsInThePlantsOwnNames(t *testing.T) {
	for _, c := range []struct {
		site, strategy, want string
		cause                intervention
	}{
		{"small_sludge", "nox", "NO high", intervention{}},
		{"small_fluidbed", "pid", "O2 low", intervention{role: furnace.SecondaryAir, factor: 0.5}},
		{"largest_grate", "acc", "Stößel 1 to Stößel 4 high", intervention{role: furnace.Feed, factor: 0}},
	} {
		l := warmedUp(t, anyConfig(t, c.site, c.strategy))
		if c.cause.role != "" {
			c.cause.ask(t, l)
		}
		if c.site == "largest_grate" {
			for _, name := range []string{"Stößel 1", "Stößel 3"} {
				l.must(t, cycle.ActuatorManual, name, 0)
				l.must(t, cycle.SetManual, name, 0)
			}
		}
		for l.record.Limit != c.want {
			if l.run(1); l.record.Cycle > hour {
				t.Fatalf("%s: never %q", c.site, c.want)
			}
		}
		temp := &l.furnace.Sensors[l.furnace.SensorFor(furnace.FurnaceTemp)]
		l.tamper[temp.Name] = hal.Reading{Quality: hal.Fault}
		if l.run(1); !strings.HasPrefix(l.record.Override, "the feed is blocked") {
			t.Errorf("%s: %q", c.site, l.record.Override)
		}
		l.must(t, cycle.SetMode, "shadow", 0)
		if l.record.Limit+l.record.Override != "" {
			t.Errorf("%s in shadow: %q and %q", c.site, l.record.Limit, l.record.Override)
		}
	}
}

func TestThePlansLimitIsNotSteadied(t *testing.T) {
	l := warmedUp(t, config(t, "fluidbed", "mpc"))
	if err := l.plant.SetMean("fill", 0.5); err != nil {
		t.Fatal(err)
	}
	for l.record.PlanLimit == "" {
		if l.run(1); l.record.Cycle > hour {
			t.Fatal("nothing binds the plan")
		}
	}
	if l.record.Limit == l.record.PlanLimit {
		t.Errorf("%q shows at once", l.record.Limit)
	}
	if l.must(t, cycle.SetStrategy, "lqr", 0); l.record.PlanLimit != "" {
		t.Errorf("%q binds a plan that is not followed", l.record.PlanLimit)
	}
}
