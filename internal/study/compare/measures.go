package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"stoker/internal/furnace"
)

// measure is a way to take a figure from a batch.
type measure struct {
	name, unit string
	of         func(b batch) float64 // NaN without good values
	relative   bool                  // it is positive and skewed, so its logarithm is averaged
	more       bool                  // more is better
	neutral    bool                  // neither is
	least      float64               // share of the plant's figure under which a difference is of no account
}

// measures lists those that the table has the signals for.
func (r *record) measures() (all []measure) {
	for _, role := range []string{furnace.Steam, furnace.O2} {
		if s, values := r.sensor(role); values != nil {
			all = append(all, measure{name: role + "_spread", unit: s.Unit, of: over(r.lessSetpoint(role, values), spread), relative: true})
		}
	}
	if s, values := r.sensor(furnace.Steam); values != nil {
		all = append(all, measure{name: "steam_mean", unit: s.Unit, of: over(values, mean), more: true, least: 0.005})
	}
	if s, values := r.sensor(furnace.O2); values != nil {
		all = append(all, measure{name: "o2_mean", unit: s.Unit, of: over(values, mean), neutral: true, least: 0.005})
	}
	if values, unit := r.total(furnace.Feed); values != nil {
		all = append(all, measure{name: "feed_mean", unit: unit, of: over(values, mean), more: true, least: 0.005})
	}
	for _, role := range []string{furnace.CO, furnace.NOx} {
		if s, values := r.sensor(role); values != nil {
			all = append(all, measure{name: role + "_mean", unit: s.Unit, of: over(values, mean)})
		}
	}
	if values, unit := r.total(furnace.Burner); values != nil {
		all = append(all, measure{name: "burner_mean", unit: unit, of: over(values, mean)})
	}
	if moves := r.moves(); moves != nil {
		all = append(all, measure{name: "travel", unit: "ranges/h", of: over(moves, mean), relative: true})
	}
	return all
}

// lessSetpoint keeps a change of load out of the spread.
func (r *record) lessSetpoint(role string, values []float64) []float64 {
	if i := r.furnace.SetpointFor(role); i >= 0 {
		if setpoints := r.table.Values(r.furnace.Setpoints[i].Name + "_setpoint"); setpoints != nil {
			return floats.SubTo(make([]float64, len(values)), values, setpoints)
		}
	}
	return values
}

// total adds up the positions of the actuators with a role, in the unit of the first. It is nil if one is missing.
func (r *record) total(role string) (values []float64, unit string) {
	members := r.furnace.ActuatorsFor(role)
	if len(members) == 0 {
		return nil, ""
	}
	first, values := &r.furnace.Actuators[members[0]], make([]float64, r.table.Rows())
	for _, i := range members {
		a := &r.furnace.Actuators[i]
		positions := r.positions(a)
		if positions == nil {
			return nil, ""
		}
		floats.AddScaled(values, a.Scale/first.Scale, positions)
	}
	return values, first.Unit
}

// moves gives the travel since the row before, in ranges an hour, or nil. The actuators of one role count as one, as in the benchmark.
func (r *record) moves() (moves []float64) {
	for i := range r.furnace.Actuators {
		a := &r.furnace.Actuators[i]
		positions := r.positions(a)
		if positions == nil || !r.furnace.Movable(i) {
			continue
		}
		if moves == nil {
			moves = make([]float64, len(positions))
		}
		weight := 3600 / r.step / a.Span() / float64(len(r.furnace.ActuatorsFor(a.Role)))
		for row := 1; row < len(moves); row++ {
			moves[row] += weight * math.Abs(positions[row]-positions[row-1])
		}
	}
	return moves
}

// over takes a statistic of a batch's good values, if most are good.
func over(values []float64, statistic func([]float64) float64) func(batch) float64 {
	return func(b batch) float64 {
		good := slices.DeleteFunc(slices.Clone(values[b.from:b.to]), math.IsNaN)
		if 2*len(good) <= b.to-b.from {
			return math.NaN()
		}
		return statistic(good)
	}
}

func mean(values []float64) float64   { return stat.Mean(values, nil) }
func spread(values []float64) float64 { return stat.StdDev(values, nil) }
