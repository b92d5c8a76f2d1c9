package observer

import (
	"math"
	"math/rand/v2"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
)

// tank is a level that follows its inflow and an unknown leak.
type tank struct{}

const leakSpread, leakMemory, tankLag = 1.0, 500.0, 40.0

var tankStates = []furnace.State{
	{Name: "level", Low: -100, High: 100, Spread: 1, Noise: 1e-3},
	{Name: "leak", Low: -8, High: 8, Spread: leakSpread, Memory: leakMemory, Noise: leakSpread * math.Sqrt(2/leakMemory)},
}

func (tank) States() []furnace.State   { return tankStates }
func (tank) Outputs() []furnace.Output { return []furnace.Output{{Name: "level"}, {Name: "leak"}} }
func (tank) Eval(x, u, dx, y []float64) {
	dx[0], dx[1] = (u[0]-x[1]-x[0])/tankLag, -x[1]/leakMemory
	copy(y, x)
}

// rig is a true tank with its instrument, and a filter on it.
type rig struct {
	*EKF
	sensor             furnace.Sensor
	random             *rand.Rand
	level, leak, shown float64
	deadTime           []float64
}

func newRig(lag, delay float64) *rig {
	r := &rig{sensor: furnace.Sensor{Name: "level", Lag: lag, Delay: delay, Noise: 0.05}, random: rand.New(rand.NewPCG(3, 4))}
	r.deadTime = make([]float64, int(delay))
	r.EKF = New(&furnace.Furnace{Period: 1, Model: tank{}, Sensors: []furnace.Sensor{r.sensor}})
	r.Start([]float64{0})
	return r
}

// run advances some seconds; the readings are off by bias and have that quality.
func (r *rig) run(seconds int, inflow, bias float64, quality hal.Quality) {
	for range seconds {
		r.level += (inflow - r.leak - r.level) / tankLag
		r.shown += (r.level - r.shown) * (1 - math.Exp(-1/r.sensor.Lag))
		r.deadTime = append(r.deadTime, r.shown)
		reading := hal.Reading{Value: r.deadTime[0] + bias + r.sensor.Noise*r.random.NormFloat64(), Quality: quality}
		r.deadTime = r.deadTime[1:]
		r.Step([]hal.Reading{reading}, []float64{inflow})
	}
}

func TestLagAndDeadTimeAreNotMistakenForADisturbance(t *testing.T) {
	for _, lag := range []float64{4, 30} {
		r := newRig(lag, 20)
		r.run(600, 0, 0, hal.Good)
		for range 200 {
			r.run(1, 50, 0, hal.Good)
			if math.Abs(r.Output[1]) > 1 || math.Abs(r.Output[0]-r.level) > 1 || r.Rejected[0] {
				t.Fatalf("lag %g: leak %.2f, level %.2f against %.2f", lag, r.Output[1], r.Output[0], r.level)
			}
		}
	}
}

func TestStatedUncertaintyMatchesTheError(t *testing.T) {
	r := newRig(30, 0)
	const seconds = 100000
	var errors, stated, innovations float64
	for range seconds {
		r.leak += -r.leak/leakMemory + tankStates[1].Noise*r.random.NormFloat64()
		r.run(1, 0, 0, hal.Good)
		errors += square(r.Output[1] - r.leak)
		stated += square(r.Sigma[1])
		innovations += square(r.Innovation[0])
	}
	if ratio := math.Sqrt(errors / stated); ratio < 0.9 || ratio > 1.1 {
		t.Errorf("the error is %.2f times the stated uncertainty", ratio)
	}
	if rms := math.Sqrt(innovations / seconds); rms < 0.95 || rms > 1.05 {
		t.Errorf("innovations have an rms of %.2f standard deviations", rms)
	}
}

func TestGateRejectsASpikeAndAcceptsALastingStep(t *testing.T) {
	r := newRig(4, 0)
	r.run(600, 0, 0, hal.Good)
	r.run(2, 0, 5, hal.Good)
	if !r.Rejected[0] || math.Abs(r.Output[0]) > 0.2 {
		t.Errorf("after a spike: rejected %v, level %.2f", r.Rejected[0], r.Output[0])
	}
	r.run(300, 0, 5, hal.Good)
	if r.Rejected[0] || math.Abs(r.Output[0]-5) > 0.2 {
		t.Errorf("after a step: rejected %v, level %.2f", r.Rejected[0], r.Output[0])
	}
}

func TestMissingSensorIsPassedOverAndUncertaintyGrows(t *testing.T) {
	r := newRig(4, 0)
	r.run(600, 0, 0, hal.Good)
	before := r.Sigma[0]
	r.run(600, 3, math.NaN(), hal.Fault)
	if math.Abs(r.Output[0]-3) > 0.3 || r.Sigma[0] < 5*before || !math.IsNaN(r.Innovation[0]) {
		t.Errorf("level %.2f ± %.3f (was ± %.3f), innovation %g", r.Output[0], r.Sigma[0], before, r.Innovation[0])
	}
}

func TestStatesStayWithinTheirBounds(t *testing.T) {
	r := newRig(4, 0)
	r.leak = 20
	r.run(600, 0, 0, hal.Good)
	if r.State[1] != tankStates[1].High {
		t.Errorf("leak = %g, want its bound", r.State[1])
	}
}

func TestDriftMakesTheModelRestWhereThePlantRests(t *testing.T) {
	r := newRig(4, 0)
	r.leak = 5 // the model expects it to fade
	r.run(30000, 0, 0, hal.Good)
	rate := 0.0
	for range 5000 {
		r.run(1, 0, 0, hal.Good)
		rate += r.Rate[1] / 5000
	}
	if fading := r.leak / leakMemory; math.Abs(rate) > 0.03*fading {
		t.Errorf("the leak's mean rate is %g, against %g without drift", rate, -fading)
	}
}

func TestAnOptionalSensorThatMakesNoSenseIsLeftOutAndNoDivergence(t *testing.T) {
	for _, optional := range []bool{false, true} {
		r := newRig(4, 0)
		r.sensor.Optional = optional
		r.EKF = New(&furnace.Furnace{Version: 2, Period: 1, Model: tank{}, Sensors: []furnace.Sensor{r.sensor}})
		r.Start([]float64{0})
		r.run(600, 0, 0, hal.Good)
		r.run(600, 0, 500, hal.Good) // beyond any level
		if r.Sound() != optional || r.Rejected[0] != optional {
			t.Errorf("optional %v: sound %v, rejected %v", optional, r.Sound(), r.Rejected[0])
		}
		r.run(3000, 0, 0, hal.Good)
		if r.Rejected[0] {
			t.Errorf("optional %v: it is not taken back", optional)
		}
	}
}
