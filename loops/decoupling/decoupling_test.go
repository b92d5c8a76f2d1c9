package decoupling_test

import (
	"math"
	"slices"
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/internal/siso"
)

func TestEachDecoupledLoopGoesPlainOnItsOwnWithoutABump(t *testing.T) {
	for _, pair := range siso.FluidbedPairs {
		r, twin := looptest.New(t, "fluidbed"), looptest.New(t, "fluidbed")
		s := r.UseNamed("decoupling").(interface{ SetPlain(string, bool) bool })
		twin.UseNamed("decoupling")
		run := func(cycles int) { r.Run(cycles); twin.Run(cycles) }
		both := func(sensor string, value float64) { r.Set(sensor, value); twin.Set(sensor, value) }
		run(20)
		both("o2", 5.45)
		both("bed_temp", 774.9)
		for _, plain := range []bool{true, false} {
			run(20)
			before := slices.Clone(r.Now.Last)
			s.SetPlain(pair.Holds, plain)
			run(1)
			for i, a := range r.Furnace.Actuators {
				r.Expect(a.Name, before[i]-0.003*a.Span(), before[i]+0.003*a.Span())
			}
		}
		if r.Command(pair.Moves) == twin.Command(pair.Moves) {
			t.Errorf("%s ran the same, plain or not", pair.Holds)
		}
	}
}

func TestDecouplingFeedsLessWhenMoreBurns(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.UseNamed("decoupling")
	r.Run(10)
	r.Set("o2", 5)
	r.Run(5)
	r.Expect("feed", 10, 13.3)
	r.Expect("secondary_air", 34000, 55000)
}

func TestTheSiteFileCanStartALoopPlain(t *testing.T) {
	tuning := looptest.ReadTuning(t, "testdata/plain_bed.toml", looptest.Config(t, "fluidbed").Furnace)
	if got := tuning.PlainLoops(); !slices.Equal(got, []string{"bed_temp"}) {
		t.Errorf("got %v", got)
	}
}

// With every reading at its setpoint, the right commands are the nominal ones, wherever the transfer found the actuators.
func TestATransferAtALimitLeadsBackToTheDesignPoint(t *testing.T) {
	for _, actuator := range []string{"top_recirc", "primary_air"} {
		r := looptest.New(t, "fluidbed")
		f := r.Furnace
		strategy, err := looptest.ReadTuning(t, "testdata/foreign_table.toml", f).Design("decoupling", f, nil)
		if err != nil {
			t.Fatal(err)
		}
		s, i := r.Now, f.Actuator(actuator)
		for j, a := range f.Actuators {
			s.Low[j], s.High[j] = a.Nominal, a.Nominal
		}
		a := f.Actuators[i]
		s.Low[i], s.High[i], s.Last[i] = a.Low, a.High, a.Low
		strategy.TakeOver(s)
		strategy.Step(s, s.Last)
		if s.Last[i] > a.Low+0.001*a.Span() {
			t.Errorf("%s: a bump to %.0f", actuator, s.Last[i])
		}
		for range 3000 {
			strategy.Step(s, s.Last)
		}
		if math.Abs(s.Last[i]-a.Nominal) > 0.03*a.Span() {
			t.Errorf("%s rests at %.0f, want about %.0f", actuator, s.Last[i], a.Nominal)
		}
	}
}
