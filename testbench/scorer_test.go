package testbench

import (
	"math"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
	"stoker/sim"
)

// The test writes the plant's values itself, so that every figure can be
// worked out on paper: 30 s of one state, then 10 s of another.
func TestScoresOfAWorkedExample(t *testing.T) {
	p := calmGrate(t)
	columns := []cycle.Column{
		{Signal: "lhv", Kind: cycle.Uncertainty},
		{Signal: "lhv", Kind: cycle.Estimate},
		{Signal: "unburnt", Kind: cycle.Estimate},
		{Signal: "not_a_true_output", Kind: cycle.Estimate},
	}
	scorer := newScorer(p, []target{{setpoint: setpoint{"steam", 100}, ramp: ramp{now: 100}}}, columns)
	for now := -5; now <= 40; now++ {
		steam, temp, nox, burner, mode := 102.0, 850.0, 150.0, 6.0, loops.Auto
		switch {
		case now < 0: // the warm-up does not count
			steam, temp, nox, burner, mode = 0, 0, 999, 60, loops.Shadow
		case now == 15: // nor does a move between two looks
			burner = 42
		case now > 30:
			steam, temp, nox, burner, mode = 94, 849, 220, 36, loops.Fallback
		}
		for name, v := range map[string]float64{"steam": steam, "furnace_temp": temp, "nox": nox, "lhv": 9} {
			p.Truth()[findOutput(p, name)] = v
		}
		p.Positions()[len(p.Positions())-1] = burner
		record := cycle.Record{Mode: mode, Values: []float64{77, 9.5, math.NaN(), 1}}
		scorer.add(now, sim.Vitals{FurnaceTemp: temp, NOx: nox, Burner: burner}, &record, nil)
	}
	s := scorer.score()
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"rms", s.RMS["steam"], math.Sqrt((30*4 + 10*36) / 40.0)},
		{"iae", s.IAE["steam"], 30*2 + 10*6},
		{"peak", s.Peak["steam"], 6},
		{"min", s.Min["steam"], 94},
		{"max", s.Max["steam"], 102},
		{"mean", s.Mean["furnace_temp"], 849.75},
		{"std", s.Std["nox"], 70 * math.Sqrt(0.25*0.75)},
		{"final", s.Final["nox"], 220},
		{"travel", s.Travel, 45}, // half the range in 40 s
		{"travel of the burner", s.TravelOf["burner"], 45},
		{"burner energy", s.BurnerEnergy, (29*6 + 42 + 10*36) / 3600.0},
		{"nox excess", s.NOxExcess, 5},
		{"seconds under", float64(s.SecondsUnderTemp), 10},
		{"estimate", s.EstimateRMS["lhv"], 0.5},
		{"estimates scored", float64(len(s.EstimateRMS)), 1},
		{"auto", float64(s.SecondsIn["auto"]), 30},
		{"fallback", float64(s.SecondsIn["fallback"]), 10},
		{"modes listed", float64(len(s.SecondsIn)), 5},
	} {
		expectNear(t, c.name, c.got, c.want, 1e-9)
	}
}

func TestDigestCoversWhatIsIssued(t *testing.T) {
	p := calmGrate(t)
	digest := func(c hal.Command) string {
		s := newScorer(p, nil, nil)
		s.add(-1, sim.Vitals{}, &cycle.Record{}, []hal.Command{c})
		return s.score().Digest
	}
	one := digest(hal.Command{Value: 1, Write: true})
	if one == digest(hal.Command{Value: math.Nextafter(1, 2), Write: true}) || one == digest(hal.Command{Value: 1}) {
		t.Error("different commands gave one digest")
	}
	if digest(hal.Command{Value: 1}) != digest(hal.Command{Value: 2}) {
		t.Error("a value that was never written changed the digest")
	}
}
