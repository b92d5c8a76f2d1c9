package supervisor_test

import (
	"math"
	"slices"
	"testing"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

// layouts are the version 2 files in testdata. No loop moves their actuators, unless a test gives one.
var layouts = []string{"large", "on_off", "no_burner", "bed", "sludge"}

func newLayout(t looptest.Tester, name string) *looptest.Rig {
	file := looptest.Parse(t, "testdata/"+name+".toml")
	root := file.Root()
	f := furnace.Read(root, nil)
	if f == nil {
		t.Fatal(file.Err())
	}
	p := supervisor.ReadProtection(root.Table("protection"), f)
	if !root.OK() {
		t.Fatal(file.Err())
	}
	return looptest.NewWith(t, f, p, &scripted{func([]float64) {}})
}

func fahrenheit(celsius float64) float64 { return celsius*1.8 + 32 }

// delivered is what the commands of some roles come to, in the standard unit.
func delivered(r *looptest.Rig, roles ...string) (sum float64) {
	for i, a := range r.Furnace.Actuators {
		if slices.Contains(roles, a.Role) {
			sum += a.Scale * r.Decision.Commands[i]
		}
	}
	return sum
}

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 0.005*want) {
		t.Errorf("%s = %g, want %g", what, got, want)
	}
}

func TestTheInterlockStopsEveryFeederAtTheLegalTemperatureInAnyUnit(t *testing.T) {
	for name, c := range map[string]struct{ above, below float64 }{
		"large": {1563, 1561}, "bed": {1563, 1561}, "no_burner": {1124, 1123}, "sludge": {851, 849},
	} {
		r := newLayout(t, name)
		healthy := delivered(r, furnace.Feed)
		r.Set("TI3", c.above)
		r.Run(1)
		if fed := delivered(r, furnace.Feed); fed < 0.9*healthy {
			t.Errorf("%s: %g of %g just above 850 °C", name, fed, healthy)
		}
		r.Set("TI3", c.below)
		r.Run(100)
		if fed := delivered(r, furnace.Feed); fed != 0 || !r.Alarm("low_temp").Active {
			t.Errorf("%s: %g just under 850 °C", name, fed)
		}
		r.Heal()
		r.Run(1500)
		expectNear(t, name+" afterwards", delivered(r, furnace.Feed), healthy)
	}
}

func TestTheOtherTemperatureLimitsAreInCelsiusToo(t *testing.T) {
	for _, c := range []struct {
		layout, sensor, alarm string
		fine, beyond          float64 // °C
	}{
		{"large", "TI3", "high_temp", 1179, 1181}, {"large", "TI3", "fire_lost", 551, 549},
		{"bed", "TI4", "cold_bed", 601, 599}, {"bed", "TI4", "fire_lost", 401, 399},
	} {
		r := newLayout(t, c.layout)
		for _, temp := range []float64{c.fine, c.beyond} {
			r.Set(c.sensor, fahrenheit(temp))
			r.Run(40)
			if r.Alarm(c.alarm).Active != (temp == c.beyond) {
				t.Errorf("%s at %g °C: %+v", c.alarm, temp, r.Alarm(c.alarm))
			}
		}
	}
}

func TestLowO2HalvesTheTotalFeedAndOpensEverySecondaryAir(t *testing.T) {
	r := newLayout(t, "large")
	r.Set("AI2", 1)
	r.Run(200)
	expectNear(t, "feed", delivered(r, furnace.Feed), 10.5)
	r.Expect("section_6", 20, 20)
	r.Expect("front", 36000, 36000)
	r.Expect("rear", 100, 100)
	r.Expect("zone_12", 45, 45)
}

func TestWithoutO2AllTheAirFollowsAllTheFuel(t *testing.T) {
	r := newLayout(t, "large")
	r.Stuck = r.Furnace.Actuator("screw_2") // it has stopped: a sixth of the feed
	r.Now.Positions[r.Stuck] = 0
	r.Run(2000)
	r.Set("FI1", r.Now.Setpoints[0].Value*5/6)
	r.Set("AI2", looptest.Unreadable)
	r.Run(3000)
	r.ExpectMode(supervisor.Fallback, true)
	const fed = 17.5 // the hold on the load does not cut the other three
	expectNear(t, "feed", 0.21*r.Command("ram_1")+r.Command("screw_3")+r.Command("screw_4"), fed)
	expectNear(t, "air", delivered(r, furnace.PrimaryAir, furnace.SecondaryAir, furnace.TertiaryAir), 1.1*86000*fed/21)
	expectNear(t, "the rear's opening", (r.Command("rear")-10)/90, (r.Command("front")-8000)/28000)
}

func TestNoAirRisesAtTheDraughtLimit(t *testing.T) {
	r := newLayout(t, "large")
	r.Diagnostics.DraughtLimit = true
	r.Use(constant(1e9))
	r.Run(100)
	expectNear(t, "air", delivered(r, furnace.PrimaryAir, furnace.SecondaryAir, furnace.TertiaryAir), 86000)
}

func TestEveryCoolingFlowIsTakenFromADyingFire(t *testing.T) {
	for name, temp := range map[string]float64{"large": fahrenheit(860), "no_burner": 860 + 273.15, "on_off": 860} {
		r := newLayout(t, name)
		r.Set("TI3", temp)
		r.Set("AI2", 14)
		r.Run(300)
		for _, a := range r.Furnace.Actuators {
			if a.Is(furnace.Cooling) {
				r.Expect(a.Name, a.Low, a.Low)
			}
		}
	}
}

func TestTheBurnersGainIsInMegawattsWhateverItsUnit(t *testing.T) {
	r := newLayout(t, "large")
	r.Want(supervisor.Shadow)
	r.Set("TI3", fahrenheit(860)) // 10 °C into the margin
	r.Run(600)
	r.Want(supervisor.Auto)
	r.Run(1)
	const gain = 0.004 * 21 * 11 / 3.6 // MW per °C, as it is assumed from the waste's heat
	expectNear(t, "oil", r.Command("oil"), gain*10/0.4)

	r.Set("TI3", looptest.Unreadable) // the estimate is hot, and in °C
	r.Run(300)
	r.Expect("oil", 0, 0)
}

func TestWithoutABurnerFuelIsHeldToNominalButNotCut(t *testing.T) {
	r := newLayout(t, "no_burner")
	if r.AlarmIndex("burner_on") >= 0 || r.AlarmIndex("burner_unavailable") >= 0 {
		t.Error("it has alarms of a burner")
	}
	r.Use(constant(1e9))
	r.Run(900)
	r.Expect("ram", 100, 100)
	r.Set("TI3", 851+273.15)
	r.Run(900)
	r.Expect("ram", 50, 50)
	r.Set("TI3", 1500+273.15) // high_temp stops a burner, if there is one
	r.Want(supervisor.Safe)
	r.Run(8)
	r.ExpectMode(supervisor.Safe, true)
}

// cyclesUntil counts the cycles in which an on/off burner has yet to get a value.
func cyclesUntil(r *looptest.Rig, value float64) (cycles int) {
	for ; cycles < 1000; cycles++ {
		r.Run(1)
		if r.Command("lance") == value {
			break
		}
		r.Expect("lance", 20-value, 20-value)
	}
	return cycles
}

func TestAnOnOffBurnerKeepsItsMinimumTimes(t *testing.T) {
	r := newLayout(t, "on_off")
	for i, c := range []struct {
		temp, command float64
		after         int
	}{{865, 20, 0}, {1000, 0, 299}, {865, 20, 119}} {
		r.Set("TI3", c.temp)
		if got := cyclesUntil(r, c.command); got != c.after {
			t.Errorf("change %d came after %d cycles, want %d", i, got, c.after)
		}
	}
	r.Set("TI3", 875) // above what it holds, but not by enough to go out
	if got := cyclesUntil(r, 0); got != 1000 {
		t.Errorf("it went out after %d cycles", got)
	}
	r.Expect("ram", 50, 50) // being lit is no strain
}

func TestStopAndSafeOutrankTheTimeOnButNotTheTimeOff(t *testing.T) {
	for name, stop := range map[string]func(r *looptest.Rig){
		"unavailable": func(r *looptest.Rig) { r.Diagnostics.BurnerUnavailable = true },
		"safe":        func(r *looptest.Rig) { r.Want(supervisor.Safe) },
	} {
		r := newLayout(t, "on_off")
		r.Set("TI3", 865)
		r.Run(10)
		stop(r)
		if got := cyclesUntil(r, 0); got != 0 {
			t.Errorf("%s: out after %d cycles", name, got)
		}
		r.Diagnostics.BurnerUnavailable = false
		r.Furnace.Actuators[r.Furnace.Actuator("lance")].Safe = 20
		if got := cyclesUntil(r, 20); got != 119 {
			t.Errorf("%s: lit again after %d cycles", name, got)
		}
	}
}

func TestAnOnOffBurnerInManualAndAfterThePlant(t *testing.T) {
	r := newLayout(t, "on_off")
	lance := r.Furnace.Actuator("lance")
	r.Want(supervisor.Shadow)
	r.Run(1)
	r.Now.Positions[lance] = 20 // the plant lights it
	r.Run(100)
	r.Want(supervisor.Auto)
	r.Run(50)
	r.Want(supervisor.Manual)
	if got := cyclesUntil(r, 0); got != 150 {
		t.Errorf("out after %d cycles, and not 300 s after the plant lit it", got)
	}
	r.SetManual(lance, 14)
	if got := cyclesUntil(r, 20); got != 119 {
		t.Errorf("the operator lit it after %d cycles", got)
	}
	r.SetManual(lance, 6)
	if got := cyclesUntil(r, 0); got != 299 {
		t.Errorf("the operator put it out after %d cycles", got)
	}
}

func TestTheBedsFlowIsKeptAcrossDampersOfDifferentSizes(t *testing.T) {
	r := newLayout(t, "bed")
	fan := r.Furnace.Actuator("fan")
	r.Use(&scripted{func(commands []float64) { commands[fan] = 30 }})
	r.Run(100)
	r.Expect("fan", 30, 30)
	r.Expect("return", 72, 72) // 30000 Nm³/h less 12000, at 250 a percent
	r.Want(supervisor.Manual)
	r.Run(1)
	r.SetManual(r.Furnace.Actuator("return"), 10)
	r.Run(100)
	expectNear(t, "in manual", delivered(r, furnace.PrimaryAir, furnace.BedRecirc), 0.99*30000)

	r = newLayout(t, "sludge")
	r.Use(constant(0))
	r.Run(100)
	r.Expect("fan", 45, 45)
}

func TestOptionalSensorsRaiseAlarmsButNoFallback(t *testing.T) {
	r := newLayout(t, "large")
	for _, name := range []string{"CO4", "PI5", "TI6"} {
		r.Set(name, looptest.Unreadable)
		r.Run(1000)
		r.ExpectMode(supervisor.Auto, true)
		if !r.Alarm("sensor_bad." + name).Active {
			t.Errorf("no alarm for %s", name)
		}
	}
	r.Set("FI1", looptest.Unreadable)
	r.Run(1000)
	r.ExpectMode(supervisor.Fallback, true)
}

func TestAStrategyCannotMoveItsOwnLimits(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Use(liftsLimits{})
	r.Diagnostics.FeedStop = true
	r.Run(1)
	r.Expect("feed", 0, 0)
}

type liftsLimits struct{}

func (liftsLimits) TakeOver(*loops.Inputs) {}

func (liftsLimits) Step(in *loops.Inputs, commands []float64) {
	for i := range commands {
		in.High[i], commands[i] = 1e9, 1e9
	}
}

// supervised is the state of a rig's supervisor.
type supervised struct{ *looptest.Rig }

func (s supervised) State(c *checkpoint.Codec) { s.Supervisor.State(c, []loops.Strategy{s.Fallback}) }

func TestTheMinimumTimesOutliveACheckpoint(t *testing.T) {
	r, restored := newLayout(t, "on_off"), newLayout(t, "on_off")
	r.Set("TI3", 865)
	r.Run(100)
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{r})
	if err := checkpoint.Restore(saved, supervised{restored}); err != nil {
		t.Fatal(err)
	}
	if got := cyclesUntil(restored, 0); got != 200 {
		t.Errorf("out after %d cycles", got)
	}
}
