package supervisor_test

import (
	"flag"
	"math"
	"testing"

	"pgregory.net/rapid"

	"stoker/internal/furnace"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

// The same cases on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

// meddle changes one thing at random: a reading, a position, a switch, a station, the mode or the strategy.
func meddle(t *rapid.T, r *looptest.Rig) {
	e, f := r.Diagnostics, r.Furnace
	actuator := rapid.IntRange(0, len(f.Actuators)-1).Draw(t, "actuator")
	sensor := rapid.SampledFrom(f.Sensors).Draw(t, "sensor")
	temp := f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
	share := rapid.Float64Range(0, 1).Draw(t, "share")
	rapid.SampledFrom([]func(){
		func() { r.Set(sensor.Name, sensor.Min+share*(sensor.Max-sensor.Min)) },
		func() { r.Set(temp.Name, temp.Own(830+40*share)) },
		func() { r.Set(sensor.Name, looptest.Unreadable) },
		r.Heal,
		r.Reset,
		func() { r.Now.Positions[actuator] = 1.2 * share * f.Actuators[actuator].High },
		func() { r.Stuck = actuator },
		func() { r.SetManual(actuator, 2*share*f.Actuators[actuator].High) },
		func() { r.SetStation(actuator, !r.Station(actuator).Manual) },
		func() { r.SetStation(actuator, true); r.SetManual(actuator, share*f.Actuators[actuator].High) },
		func() { r.SetBias(actuator, (share-0.5)*f.Actuators[actuator].Span()/2) },
		func() { r.Want(rapid.SampledFrom(supervisor.Modes()).Draw(t, "mode")) },
		func() { r.Use(constant(rapid.SampledFrom([]float64{-1e300, 0, 1e300, math.NaN()}).Draw(t, "command"))) },
		func() { r.Use(panicking()) },
		func() {
			flag := rapid.SampledFrom([]*bool{
				&e.Enabled, &e.Acknowledged, &e.FeedStop, &e.BurnerUnavailable, &e.DraughtLimit,
				&e.Settled, &e.Diverged, &e.PositionLost[actuator],
			}).Draw(t, "flag")
			*flag = !*flag
		},
	}).Draw(t, "change")()
}

func checkInvariants(t *rapid.T, r *looptest.Rig, latched bool) {
	got := r.Decision
	for i, a := range r.Furnace.Actuators {
		if c := got.Commands[i]; !(c >= a.Low && c <= a.High) || (a.OnOff && c != a.Low && c != a.High) {
			t.Fatalf("%s = %g", a.Name, c)
		}
	}
	hot := r.Reading(furnace.FurnaceTemp) >= 850
	if minTemp, minFlow, ok := r.BedLimits(); ok {
		hot = hot && r.Reading(furnace.BedTemp) >= minTemp
		flow := 0.0
		for i, a := range r.Furnace.Actuators {
			if a.Is(furnace.Fluidizing) {
				flow += a.Scale * got.Commands[i]
			}
		}
		if flow < minFlow-1e-6 {
			t.Fatalf("%g Nm³/h through the bed in %s", flow, got.Mode)
		}
	}
	switch {
	case got.Reason == "":
		t.Fatal("a mode without a reason")
	case latched && got.Mode != supervisor.Safe:
		t.Fatalf("left safe for %s without a reset", got.Mode)
	case !got.Write:
	case !r.Diagnostics.Enabled || got.Mode == supervisor.Shadow:
		t.Fatalf("writes in %s with Enable %v", got.Mode, r.Diagnostics.Enabled)
	case (!hot || r.Diagnostics.FeedStop) && delivered(r, furnace.Feed) != 0:
		t.Fatalf("feeds %g at %g °C", delivered(r, furnace.Feed), r.Reading(furnace.FurnaceTemp))
	case r.Diagnostics.BurnerUnavailable && delivered(r, furnace.Burner) != 0:
		t.Fatal("asks for a burner that is not there")
	}
}

func TestWhateverHappensTheOutputsAreSafeAndAutoReturns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { haveAnyDay(t, looptest.New(t, rapid.SampledFrom(furnace.Types()).Draw(t, "plant"))) })
}

func TestWhateverHappensOnAnyLayout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { haveAnyDay(t, newLayout(t, rapid.SampledFrom(layouts).Draw(t, "layout"))) })
}

func haveAnyDay(t *rapid.T, r *looptest.Rig) {
	for range rapid.IntRange(1, 40).Draw(t, "changes") {
		meddle(t, r)
		for range rapid.SampledFrom([]int{1, 2, 15, 200}).Draw(t, "cycles") {
			latched := r.Latch() != ""
			r.Run(1)
			checkInvariants(t, r, latched)
		}
	}
	mend(r)
	r.Use(r.Fallback)
	r.Want(supervisor.Auto)
	r.Reset()
	r.Run(310)
	r.ExpectMode(supervisor.Auto, true)
}
