package loops

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel"
	"stoker/linmodel/qp"
)

// Moves and errors both matter most soon, so legs and points grow geometrically along the horizon.
const (
	planLegs       = 8
	forecastPoints = 26
)

type mpcRecipe struct {
	goals          []goal
	movers         []mover
	limits         []limit
	horizon, every float64 // s
	maxIterations  int
}

// limit is a band that the plan leaves only at a price: an acceptable excess
// costs as much as an acceptable error.
type limit struct {
	band
	acceptable float64
}

func readMPC(t *settings.Table, f *furnace.Furnace) recipe {
	r := mpcRecipe{
		goals: readGoals(t.Table("error"), f), movers: readMovers(t.Table("move_per_minute"), f),
		horizon: t.Float("horizon", 60, 20000), every: t.Float("every", f.Period, 120),
		maxIterations: t.IntOr("max_iterations", 300, 1, 10000),
	}
	readBands(t.Table("limit"), f, func(b band, entry *settings.Table) {
		r.limits = append(r.limits, limit{b, entry.Float("excess", 1e-6, 1e7)})
	})
	if len(r.goals) == 0 || len(r.movers) == 0 {
		t.Mistake("error", "must hold at least one quantity, and move_per_minute must move at least one actuator")
	}
	if t.OK() && r.horizon < 2*forecastPoints*r.every {
		t.Mistake("horizon", fmt.Sprintf("must be at least %d times every", 2*forecastPoints))
	}
	return r
}

func (r mpcRecipe) design(w workshop) (designed, error) {
	f := w.furnace
	deputy, err := w.build("lqr")
	if err != nil {
		return nil, fmt.Errorf("it hands over to lqr when a solve fails: %w", err)
	}
	m := &mpc{mpcRecipe: r, furnace: f, load: newLoad(f), deputy: deputy, cycles: int(math.Round(r.every / f.Period))}
	m.every = float64(m.cycles) * f.Period

	m.watched = slices.Clone(r.goals)
	for _, l := range r.limits {
		m.watched = append(m.watched, goal{output: l.output, setpoint: -1, actuator: -1, acceptable: l.acceptable})
	}
	plant, err := linearPlant{f, r.movers}.linearise(m.watched)
	if err != nil {
		return nil, err
	}
	sampled, err := plant.Discretise(m.every)
	if err != nil {
		return nil, err
	}
	last := int(r.horizon / m.every)
	knots, points := geometric(planLegs, last*2/3), geometric(forecastPoints, last)
	var times []float64
	for _, p := range points[1:] {
		times = append(times, float64(p)*m.every)
	}
	for k := range planLegs {
		m.legs = append(m.legs, float64(knots[k+1]-knots[k])*m.every)
	}
	m.forecast = newForecast(f, times, longestStep(plant, len(r.movers)))
	m.effects = effects(sampled, knots, points[1:])
	err = m.buildProgram()
	for i := range m.course {
		w.remember(&m.course[i])
	}
	return m, err
}

// geometric returns 0 and n whole numbers that rise from 1 to last.
func geometric(n, last int) []int {
	values := []int{0}
	for k := range n {
		previous := values[k]
		ratio := math.Pow(float64(last)/float64(max(previous, 1)), 1/float64(n-k))
		values = append(values, max(previous+1, int(math.Round(float64(previous)*ratio))))
	}
	return values
}

// longestStep is the Euler step that the furnace's quickest mode allows, in s.
func longestStep(plant linmodel.System, movers int) float64 {
	n, _, _ := plant.Dims()
	quickest := 0.0
	for _, pole := range (linmodel.System{A: mat.DenseCopyOf(plant.A.Slice(movers, n, movers, n))}).Poles() {
		quickest = max(quickest, cmplx.Abs(pole))
	}
	return 0.7 / quickest
}

// effects returns for each point the matrix from a plan to the plant's outputs.
// A plan lists each mover's move in each leg; knots and points count periods.
func effects(plant linmodel.System, knots, points []int) []*mat.Dense {
	n, movers, outputs := plant.Dims()
	legs := len(knots) - 1
	x, u := mat.NewDense(n, movers*legs, nil), mat.NewDense(movers, movers*legs, nil)
	var all []*mat.Dense
	var free, forced mat.Dense
	for t := 0; len(all) < len(points); t++ {
		for column := range movers * legs {
			start, end := knots[column%legs], knots[column%legs+1]
			u.Set(column/legs, column, min(max((float64(t-start)+0.5)/float64(end-start), 0), 1))
		}
		free.Mul(plant.A, x)
		forced.Mul(plant.B, u)
		if x.Add(&free, &forced); t+1 == points[len(all)] {
			y := mat.NewDense(outputs, movers*legs, nil)
			y.Mul(plant.C, x)
			all = append(all, y)
		}
	}
	return all
}

// buildProgram sets up the cost, which is the mean over the horizon of the
// squared errors, speeds and excesses, each in units of the acceptable one.
// The rows are the rates, then the ranges, then the limits.
func (m *mpc) buildProgram() (err error) {
	n := len(m.movers) * planLegs
	rows := 2*n + len(m.limits)*len(m.effects)
	h, a, softness := mat.NewSymDense(n, nil), mat.NewDense(rows, n, nil), make([]float64, rows)
	m.gradient, m.plan, m.course = make([]float64, n), make([]float64, n), make([]float64, n)
	m.lower, m.upper = make([]float64, rows), make([]float64, rows)
	for j, mover := range m.movers {
		actuator := &m.furnace.Actuators[mover.actuator]
		for k, length := range m.legs {
			i, perSpeed := j*planLegs+k, length/actuator.Span()
			h.SetSym(i, i, length/m.horizon/math.Pow(mover.acceptable*perSpeed, 2))
			a.Set(i, i, 1)
			m.lower[i], m.upper[i] = -actuator.Rate*perSpeed, actuator.Rate*perSpeed
			floats.AddConst(1, a.RawRowView(n + i)[j*planLegs:i+1])
		}
		// An actuator's limit counts only once the actuator is there.
		m.actuatorLimits = append(m.actuatorLimits, nameRow(n+j*planLegs, actuator.Name))
	}
	for k, effect := range m.effects {
		weight := m.forecast.intervals[k].length / m.horizon
		for i := range m.goals {
			h.SymRankOne(h, weight, effect.RowView(i))
		}
		for i, l := range m.limits {
			row := 2*n + i*len(m.effects) + k
			a.SetRow(row, effect.RawRowView(len(m.goals)+i))
			softness[row] = 1 / weight
			m.furnaceLimits = append(m.furnaceLimits, nameRow(row, m.furnace.Model.Outputs()[l.output].Name))
		}
	}
	m.solver, err = qp.New(h, a, qp.Settings{MaxIterations: m.maxIterations, Softness: softness})
	return err
}

func nameRow(row int, signal string) namedRow {
	return namedRow{row, signal + " low", signal + " high"}
}

func (m *mpc) report() (Report, error) {
	return Report{Strategy: "mpc", Constants: []Constant{
		{"horizon", "s", m.horizon},
		{"solved every", "s", m.every},
		{"planned moves", "", float64(len(m.plan))},
		{"constraints", "", float64(len(m.lower))},
		{"most iterations", "", float64(m.maxIterations)},
	}}, nil
}
