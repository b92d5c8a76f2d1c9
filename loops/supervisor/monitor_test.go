package supervisor_test

import (
	"fmt"
	"math"
	"testing"

	"stoker/internal/furnace"
	"stoker/loops/supervisor"
)

// watched is a steady site under a strategy that the monitor judges.
func watched(t *testing.T, site string) (rig, *spy) {
	r := steady(t, site)
	return r, useSpy(r)
}

// alternate runs for some seconds, or until fallback, and calls turn with 1 and -1 by turns. It returns the time that has passed.
func alternate(r rig, every, seconds float64, turn func(sign float64)) (passed float64) {
	for ; passed < seconds && r.Decision.Mode == supervisor.Auto; passed += 2 {
		turn(1 - 2*float64(int(passed/every)%2))
		r.Run(1)
	}
	return passed
}

// swinging moves O2 about its setpoint, by so much from turn to turn.
func swinging(r rig, size float64) func(float64) {
	i := r.Furnace.SetpointFor(furnace.O2)
	return func(sign float64) { r.Set(r.Furnace.Setpoints[i].Name, r.Now.Setpoints[i].Value+sign*size/2) }
}

// travelling has a strategy move a quick actuator by so many ranges an hour, if it turns every 10 s.
func travelling(r rig, s *spy, actuator string, ranges float64) func(float64) {
	a := r.Furnace.Actuators[r.Furnace.Actuator(actuator)]
	return func(sign float64) {
		r.Move(actuator, r.Command(actuator))
		s.order(r, values{actuator: a.Nominal + (1+sign)/2*a.Span()*ranges/360})
	}
}

// expectRelief checks that an alarm relieved the strategy after some seconds, to 2 %, or for 0 that none did.
func expectRelief(t *testing.T, r rig, alarm string, passed, want float64) {
	t.Helper()
	if want == 0 {
		r.ExpectMode(supervisor.Auto, true)
		return
	}
	r.ExpectMode(supervisor.Fallback, true)
	r.ExpectAlarm(alarm, true)
	if math.Abs(passed-want) > 4+want/50 {
		t.Errorf("relieved after %g s, want %g", passed, want)
	}
}

func shakeO2(t *testing.T, r rig) {
	if err := play(r, "o2_setpoint = { size = 0.1, hold = 60 }"); err != nil {
		t.Fatal(err)
	}
}

func TestOscillation(t *testing.T) {
	// n swings that are T apart sum to (1 − qⁿ)/(1 − q), where q = exp(−T/memory).
	for _, c := range []struct {
		site                string
		size, every, swings float64
		signal              bool
	}{
		{"grate", 4.6, 10, 9, false}, {"grate", 4.4, 10, 0, false}, {"grate", 4.6, 80, 13, false},
		{"fluidbed", 1.1, 4, 7, false}, {"fluidbed", 0.9, 4, 0, false}, {"fluidbed", 1.1, 20, 10, false}, {"fluidbed", 1.1, 34, 0, false},
		{"sludge", 1.1, 10, 9, false}, {"sludge", 0.9, 10, 0, false}, {"sludge", 1.1, 80, 13, false},
		{"sludge", 2.1, 10, 9, true}, {"sludge", 1.9, 10, 0, true},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r, _ := watched(t, c.site)
			if c.signal {
				shakeO2(t, r)
			}
			expectRelief(t, r, "oscillation", alternate(r, c.every, 20*c.every, swinging(r, c.size)), c.swings*c.every)
		})
	}
}

func TestRunawayTravel(t *testing.T) {
	// Twice the limit reaches it in ln 2 of the memory, and 80 % of it passes the lasting limit in 6.9 memories. The first 20 s do not count.
	for _, c := range []struct {
		site, actuator string
		ranges, after  float64
		signal         bool
	}{
		{"grate", "tertiary_air", 150, 650, false}, {"fluidbed", "top_recirc", 180, 150, false}, {"sludge", "primary_air", 9, 650, false},
		{"sludge", "primary_air", 18, 650, true}, {"fluidbed", "top_recirc", 72, 1250, false}, {"fluidbed", "top_recirc", 49, 0, false},
		{"sludge", "primary_air", 3.6, 6250, false}, {"grate", "burner", 150, 0, false},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r, s := watched(t, c.site)
			if c.signal {
				shakeO2(t, r)
			}
			expectRelief(t, r, "runaway_travel", alternate(r, 10, 1400+c.after, travelling(r, s, c.actuator, c.ranges)), c.after)
		})
	}
}

func TestASiteSetsTheMonitorsLimitsAndARoleCountsOnce(t *testing.T) {
	r := readLayout(t, "large", "[protection.monitor]\nswing = 2\ntravel = 5\n").start(t, 2)
	s := useSpy(r)
	expectRelief(t, r, "runaway_travel", alternate(r, 10, 700, travelling(r, s, "front", 20)), 650) // one of two
	r.Reset()
	r.Run(1)
	expectRelief(t, r, "oscillation", alternate(r, 10, 200, swinging(r, 2.1)), 90)
}

func TestModelMisfit(t *testing.T) {
	// A mean square of x² passes 80 after −600 ln(1 − 80/x²) s.
	for name, c := range map[string]struct {
		usual, size, after float64
		unused, rejected   bool
	}{
		"misfit": {size: 12, after: 487}, "about its usual value": {usual: 50, size: 12, after: 487},
		"spikes count as 15": {size: 100, after: 264}, "within the limit": {size: 8.8},
		"no model": {size: 100, unused: true}, "rejected": {size: 100, rejected: true},
	} {
		t.Run(name, func(t *testing.T) {
			r, _ := watched(t, "sludge")
			e := r.Now.Estimate
			r.Diagnostics.ModelInUse, e.Rejected[1], e.Innovation[1] = !c.unused, c.rejected, c.usual
			r.Wait(200)
			e.Innovation[1] = math.NaN() // which spoils nothing
			r.Run(1)
			expectRelief(t, r, "model_misfit", alternate(r, 2, 1000, func(sign float64) { e.Innovation[1] = c.usual + sign*c.size }), c.after)
		})
	}
}

func TestAnInnovationsUsualValueIsThatOfTwoHours(t *testing.T) {
	r, _ := watched(t, "sludge")
	r.Diagnostics.ModelInUse, r.Now.Estimate.Innovation[1] = true, 0
	r.Wait(3 * 3600)
	r.Now.Estimate.Innovation[1] = 12
	r.ExpectAfter(560, r.Raised("model_misfit")) // where 144 × 1.2 (exp(−t/3600) − exp(−t/600)) is 80
}

// upset has a failsafe act briefly, and waits for the rest of some seconds.
func upset(r rig, sensor string, value, lasting, seconds float64) {
	r.Set(sensor, value)
	r.Wait(lasting)
	r.Heal()
	r.Wait(seconds - lasting)
}

func TestTheThirdFailsafeWithinAboutAnHourRelievesTheStrategy(t *testing.T) {
	for _, c := range []struct {
		sensor                string
		value, lasting, every float64
		relieved              bool
	}{
		{"furnace_temp", 849, 2, 100, true}, {"bed_temp", 599, 2, 100, true}, {"furnace_temp", 1151, 6, 1000, true},
		{"o2", 1.9, 12, 1700, true}, {"o2", 1.9, 12, 1760, false}, // 1 + q + q² passes 2 at 1732 s
		{"furnace_temp", 849, 30, 100, false}, // the fire has not come back from the first
		{"furnace_temp", unreadable, 2, 100, false},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r, _ := watched(t, "sludge")
			for range 2 {
				upset(r, c.sensor, c.value, c.lasting, c.every)
			}
			r.ExpectMode(supervisor.Auto, true)
			upset(r, c.sensor, c.value, c.lasting, 40)
			r.ExpectAlarm("repeated_failsafes", c.relieved)
		})
	}
}

// threeUpsets ends in the cycle in which the third begins.
func threeUpsets(r rig) {
	for _, seconds := range []float64{100, 100, 2} {
		upset(r, "bed_temp", 599, 2, seconds)
	}
}

// unfit makes a sludge furnace's strategy unfit in each way, until it is relieved.
var unfit = map[string]func(rig, *spy){
	"oscillation":    func(r rig, _ *spy) { alternate(r, 4, 200, swinging(r, 2)) },
	"runaway_travel": func(r rig, s *spy) { alternate(r, 10, 200, travelling(r, s, "primary_air", 60)); s.orders = nil },
	"model_misfit": func(r rig, _ *spy) {
		r.Diagnostics.ModelInUse = true
		alternate(r, 2, 400, func(sign float64) { r.Now.Estimate.Innovation[0] = 100 * sign })
	},
	"repeated_failsafes": func(r rig, _ *spy) {
		threeUpsets(r)
		r.Run(1)
	},
	"strategy_failed":   func(r rig, s *spy) { r.Use(panicking()); r.Run(1); r.Use(s) },
	"observer_diverged": func(r rig, _ *spy) { r.Diagnostics.Diverged = true; r.Run(1) },
}

func relieve(r rig, s *spy, alarm string) {
	r.Wait(10)
	r.ExpectMode(supervisor.Auto, true)
	unfit[alarm](r, s)
	r.ExpectMode(supervisor.Fallback, true)
	r.ExpectAlarm(alarm, true)
	mend(r)
}

func TestAStrategyIsTriedAgainOnceAndThenLockedOutUntilAReset(t *testing.T) {
	for alarm, rest := range (values{
		"oscillation": 1800, "runaway_travel": 1800, "model_misfit": 1800, "repeated_failsafes": 1800, "strategy_failed": 300, "observer_diverged": 0,
	}) {
		t.Run(alarm, func(t *testing.T) {
			r, s := watched(t, "sludge")
			relieve(r, s, alarm)
			r.ExpectAfter(rest, r.In(supervisor.Auto))
			relieve(r, s, alarm)
			r.Run(1)
			r.ExpectAfter(rest, r.Raised("strategy_locked_out"))
			r.Wait(100)
			r.ExpectMode(supervisor.Fallback, true)
			r.Reset()
			relieve(r, s, alarm)
			if r.LockedOut() {
				t.Error("a reset has not cleared the count")
			}
			r.Reset()
			r.ExpectAfter(0, r.In(supervisor.Auto))
		})
	}
}

func TestAStrategyThatFailsAtOnceOnEveryTryIsLockedOut(t *testing.T) {
	r := steady(t, "sludge")
	r.Use(panicking())
	r.ExpectAfter(302, r.LockedOut)
}

func TestEightHoursInAutoClearAHandOver(t *testing.T) {
	for hours, locked := range map[float64]bool{7.9: true, 8.1: false} {
		r, s := watched(t, "sludge")
		r.Wait(1000)
		relieve(r, s, "observer_diverged")
		r.Wait(3600 * hours)
		if relieve(r, s, "observer_diverged"); r.LockedOut() != locked {
			t.Errorf("after %g h, locked out is %v", hours, r.LockedOut())
		}
	}
}

func TestTwoCausesAtOnceAreOneHandOver(t *testing.T) {
	r, _ := watched(t, "sludge")
	upset(r, "bed_temp", 599, 2, 100)
	upset(r, "bed_temp", 599, 2, 100)
	r.Diagnostics.Diverged = true
	upset(r, "bed_temp", 599, 2, 2)
	if r.ExpectAlarm("repeated_failsafes", true); r.LockedOut() {
		t.Error("locked out")
	}
}

func TestAnotherAlarmInTheCycleOfAHandOverIsNotASecond(t *testing.T) {
	r, _ := watched(t, "sludge")
	r.Diagnostics.Diverged, r.Diagnostics.Late = true, true
	r.Run(1)
	if r.LockedOut() {
		t.Error("it is locked out")
	}
}

func TestAHandOverDoesNotCountIfASensorThenTurnsOutToHaveDrifted(t *testing.T) {
	for wait, tries := range map[float64]int{100: 2, 400: 1} { // within the rest of 300 s, or after it
		r, s := watched(t, "sludge")
		relieve(r, s, "strategy_failed")
		r.Wait(wait)
		finding(r, "o2").Drifted = true
		r.Run(1)
		mend(r)
		r.ExpectAfter(30, r.In(supervisor.Auto))
		for range tries {
			relieve(r, s, "observer_diverged")
		}
		if !r.LockedOut() {
			t.Errorf("drift after %g s: not locked out", wait)
		}
	}
}

func TestTheMonitorJudgesOnlyAStrategyThatDrives(t *testing.T) {
	for name, interrupt := range map[string]func(rig){
		"the fallback as strategy": func(r rig) { r.Use(r.Fallback) },
		"manual":                   func(r rig) { enter(r, supervisor.Manual) },
		"a lack of fuel":           func(r rig) { stopFeed(r, 20) },
	} {
		t.Run(name, func(t *testing.T) {
			r, _ := watched(t, "sludge")
			alternate(r, 4, 34, swinging(r, 2)) // all but the last swing
			interrupt(r)
			for i := range 20 {
				swinging(r, 2)(float64(1 - i%2*2))
				r.Run(1)
			}
			r.Heal()
			useSpy(r)
			enter(r, supervisor.Auto)
			alternate(r, 4, 36, swinging(r, 2)) // and it starts afresh
			r.ExpectAlarm("oscillation", false)
		})
	}
}

func TestTravelDoesNotCountAroundAFeedBlockOrAnOutage(t *testing.T) {
	for _, input := range []string{"feed_stop", "outage"} {
		r, s := watched(t, "sludge")
		move := travelling(r, s, "primary_air", 60)
		alternate(r, 10, 400, func(sign float64) {
			move(sign)
			r.Diagnostics.FeedStop, r.Diagnostics.Acknowledged = input == "feed_stop" && sign > 0, input != "outage" || sign < 0
		})
		r.ExpectMode(supervisor.Auto, true)
	}
}

func TestTheAirThatAFailsafeOpensIsNotTheStrategysTravel(t *testing.T) {
	r, _ := watched(t, "sludge")
	for range 2 {
		upset(r, "furnace_temp", 1200, 30, 100)
	}
	r.ExpectAlarm("runaway_travel", false)
}

func TestAnUneasyStrategyLosesGainAndGetsItBackOverHours(t *testing.T) {
	r, s := watched(t, "fluidbed")
	alternate(r, 10, 220, travelling(r, s, "top_recirc", 72)) // passes 55 % of 90 after 1.16 memories and 20 s
	r.ExpectNear("before", s.shown.Detuning, 0)
	alternate(r, 10, 180, travelling(r, s, "top_recirc", 72))
	r.ExpectNear("by travel", s.shown.Detuning, 0.7)

	r, s = watched(t, "fluidbed")
	alternate(r, 70, 1000, swinging(r, 2)) // they sum to 3.1, of an uneasy 3.3
	r.ExpectNear("slow swings", s.shown.Detuning, 0)
	r, s = watched(t, "fluidbed")
	alternate(r, 2, 14, swinging(r, 2)) // six, of which the fourth was too many; they fade to 3.3 in 102 s
	r.ExpectAfter(0.5*180-4, func() bool { return s.shown.Detuning >= 0.5 })
	r.ExpectAfter(18+(0.6-0.3)*4*3600, func() bool { return s.shown.Detuning < 0.3 })
}

func TestO2IsHeldHigherByAsMuchAsItHasDipped(t *testing.T) {
	for _, c := range []struct {
		site            string
		reading, raised float64
	}{
		{"grate", 5.4, 0}, {"grate", 4.3, 1}, {"grate", 3.2, 1.5}, // from 2.3 above low_o2
		{"fluidbed", 3.5, 0.5}, // but from no nearer than 1.5 under the setpoint
	} {
		r, s := watched(t, c.site)
		usual := r.Now.Setpoints[1].Value
		upset(r, "o2", c.reading, 60, 60)
		r.ExpectNear(fmt.Sprint(c), s.shown.Setpoints[1].Value, usual+c.raised)
		r.Wait(1800)
		r.ExpectNear("half an hour on", s.shown.Setpoints[1].Target, usual+c.raised/math.E)
	}
	r, s := watched(t, "grate")
	upset(r, "o2", 4.3, 8, 10)
	r.ExpectNear("after a brief dip", s.shown.Setpoints[1].Value, 8.5+lagged(8, 8))
}

func TestALackOfFuelEndsTheRaiseOfO2(t *testing.T) {
	r, _ := watched(t, "grate")
	upset(r, "o2", 4.3, 60, 60)
	stopFeed(r, 30)
	r.ExpectNear("O2", baseline(r).shown.Setpoints[1].Value, 8.5)
}

func TestSwingsAreThoseOfTheErrorAndStartFromNone(t *testing.T) {
	r, _ := watched(t, "fluidbed")
	alternate(r, 4, 100, func(sign float64) { r.StartFrom(1, 6+sign); r.Set("o2", 6+sign) })
	r.ExpectMode(supervisor.Auto, true)

	r, _ = watched(t, "fluidbed")
	upset(r, "o2", 5.4, 2, 2)
	expectRelief(t, r, "oscillation", alternate(r, 10, 200, swinging(r, 2.2)), 80)
}

func TestTravelIsSampledEveryTenSeconds(t *testing.T) {
	r, s := watched(t, "sludge")
	expectRelief(t, r, "runaway_travel", alternate(r, 2, 700, travelling(r, s, "primary_air", 9)), 650)
}

func TestAResetInAutoClearsTheCounts(t *testing.T) {
	r, _ := watched(t, "sludge")
	for range 2 {
		alternate(r, 4, 30, swinging(r, 2))
		upset(r, "bed_temp", 599, 2, 100)
		upset(r, "bed_temp", 599, 2, 100)
		r.ExpectMode(supervisor.Auto, true)
		r.Reset()
	}
}

func TestADriftExcusesNoHandOverInAdvance(t *testing.T) {
	r := steadyAt(t, "sludge", 1)
	useSpy(r)
	enter(r, supervisor.Fallback)
	r.Diagnostics.Diverged, finding(r, "o2").Drifted = true, true
	r.Run(1)
	mend(r)
	r.Wait(40)
	for range 2 { // and a single cycle in auto is a try
		enter(r, supervisor.Auto)
		r.Diagnostics.Diverged = true
		r.Run(1)
		mend(r)
	}
	r.Run(1)
	r.ExpectAlarm("strategy_locked_out", false)
	r.Run(1)
	r.ExpectAlarm("strategy_locked_out", true)
}
