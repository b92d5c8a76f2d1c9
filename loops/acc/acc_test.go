package acc_test

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/loops"
)

// bench is acc on a lumped furnace whose readings the test sets.
type bench struct {
	loops.Strategy
	furnace *furnace.Furnace
	in      loops.Inputs
}

func newBench(t *testing.T) *bench {
	s, err := site.Load(testenv.SiteFile(t, "largest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	f := s.Control.Furnace.Lumped
	b := &bench{furnace: f, in: loops.NewInputs(f, nil)}
	if b.Strategy, err = s.Control.Tuning.Design("acc", f, nil); err != nil {
		t.Fatal(err)
	}
	for i, a := range f.Actuators {
		b.in.Low[i], b.in.High[i], b.in.Floor[i], b.in.Ceiling[i] = a.Low, a.High, a.Low, a.High
	}
	b.set(furnace.Steam, f.Setpoints[0].Value)
	b.set(furnace.O2, f.Setpoints[1].Value)
	b.set(furnace.FurnaceTemp, 1000)
	b.set("bed_front", 1)
	b.TakeOver(&b.in)
	return b
}

func (b *bench) set(sensor string, value float64) {
	b.in.Readings[b.furnace.Sensor(sensor)] = hal.Reading{Value: value, Quality: hal.Good}
}

func (b *bench) run(cycles int) {
	for range cycles {
		b.Step(&b.in, b.in.Last)
	}
}

func (b *bench) expect(t *testing.T, actuator string, share, tolerance float64) {
	t.Helper()
	i := b.furnace.Actuator(actuator)
	if got := b.in.Last[i] / b.furnace.Actuators[i].Nominal; math.Abs(got-share) > tolerance {
		t.Errorf("%s is at %.3f of nominal, not %.3f", actuator, got, share)
	}
}

func TestShortSteamSpeedsTheGrateAndOpensTheAir(t *testing.T) {
	b := newBench(t)
	b.set(furnace.Steam, 0.99*b.furnace.Setpoints[0].Value)
	b.run(606) // one reset time, so the integral has come to the proportional part, 7.26 %
	b.expect(t, furnace.GrateSpeed, 1+2*0.0726, 0.002)
	b.expect(t, furnace.Feed, 1+2*0.0726, 0.002)
	b.expect(t, furnace.PrimaryAir, 1+0.0219+1.36*0.0726, 0.002)
	b.expect(t, furnace.BurnoutAir, 1, 0)
}

func TestAColdFurnaceGetsNoMoreAir(t *testing.T) {
	b := newBench(t)
	b.set(furnace.Steam, 0.9*b.furnace.Setpoints[0].Value)
	b.set(furnace.FurnaceTemp, 870)
	b.run(600)
	b.expect(t, furnace.PrimaryAir, 1, 1e-9)
}

func TestADeepBedTrimsTheFeederAlone(t *testing.T) {
	b := newBench(t)
	b.set("bed_front", 1.1)
	b.run(7200)
	b.expect(t, furnace.GrateSpeed, 1, 1e-9)
	b.expect(t, furnace.Feed, 1-0.3-2.15*0.1/0.6, 0.001) // the integral's limit, and a bed that is 60 % of the resistance
}

func TestATransferAtALargeErrorHasNoBumpAndLeavesNothingBehind(t *testing.T) {
	b := newBench(t)
	b.set(furnace.Steam, 0.7*b.furnace.Setpoints[0].Value)
	b.TakeOver(&b.in)
	b.run(1)
	b.expect(t, furnace.GrateSpeed, 1, 0.01)
	b.set(furnace.Steam, b.furnace.Setpoints[0].Value)
	b.run(1800)
	b.expect(t, furnace.GrateSpeed, 1, 0.03)
}
