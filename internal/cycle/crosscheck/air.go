package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

// The standard deviations of what is assumed of a damper or a fan whose flow is not measured.
const (
	wrongScale = 0.3 // of its flow: plants give from under half to over four fifths of their air as primary air
	wrongSlope = 0.1 // of a change in its flow, which is not quite in proportion to the position
)

// airByRole is a figure for each of furnace.FreshAir.
type airByRole = [len(furnace.FreshAir)]float64

// assumedAir tells how wrong the sum of the air flows may be, on a site that gives some of them only as positions.
// While the airs stay where they usually are, that error is learnt with the gauges. But when a loop trades
// secondary air for primary air, a wrong split changes the sum unseen, and that would look like wrong steam.
type assumedAir struct {
	share airByRole // of each role's nominal flow, that is assumed

	// The flows are shares of all the air at the design point.
	perPosition [len(furnace.FreshAir)][]furnace.Member
	late        [len(furnace.FreshAir)][2]float64
	slow, usual airByRole
}

func newAssumedAir(f *furnace.Furnace, design furnace.Flows) (a assumedAir) {
	nan := math.NaN()
	for k, role := range furnace.FreshAir {
		assumed := 0.0
		for _, i := range f.ActuatorsFor(role) {
			actuator := &f.Actuators[i]
			weight := actuator.Scale / 3600 / design.Air
			a.perPosition[k] = append(a.perPosition[k], furnace.Member{Actuator: i, Weight: weight})
			a.usual[k] += weight * actuator.Nominal
			if actuator.ScaleAssumed {
				assumed += weight * actuator.Nominal
			}
		}
		if assumed > 0 {
			a.share[k] = assumed / a.usual[k]
		}
		a.late[k], a.slow[k] = [2]float64{nan, nan}, nan
	}
	return a
}

// inUse reports whether any air is assumed.
func (a *assumedAir) inUse() bool { return a.share != airByRole{} }

// follow filters the flows as the gauges are.
func (a *assumedAir) follow(positions []float64, boiler [2]float64, period float64) {
	for k, members := range a.perPosition {
		flow := 0.0
		for _, m := range members {
			flow += m.Weight * positions[m.Actuator]
		}
		filter.Lag(&a.slow[k], lateAsSteam(&a.late[k], flow, boiler, period), slowLag, period)
	}
}

func (a *assumedAir) learn(memory float64) {
	for k, flow := range a.slow {
		filter.Lag(&a.usual[k], flow, memory, testPeriod)
	}
}

// spread is the standard deviation of the sum's error, beyond the usual one.
func (a *assumedAir) spread() float64 {
	total, usualTotal, variance := 0.0, 0.0, 0.0
	for k := range a.slow {
		total, usualTotal = total+a.slow[k], usualTotal+a.usual[k]
	}
	for k, flow := range a.slow {
		traded, moved := flow-a.usual[k]*total/max(usualTotal, 1e-6), flow-a.usual[k]
		err := a.share[k] * math.Hypot(wrongScale*traded, wrongSlope*moved)
		variance += err * err
	}
	return math.Sqrt(variance)
}
