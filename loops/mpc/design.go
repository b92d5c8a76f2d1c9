package mpc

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
	"stoker/loops/internal/control"
	"stoker/loops/internal/mimo"
)

// Moves and errors both matter most soon, so move blocks and points grow geometrically along the horizon.
const (
	planBlocks     = 8
	forecastPoints = 26
)

type config struct {
	controlled     []mimo.Controlled
	manipulated    []mimo.Manipulated
	limits         []limit
	trims          mimo.Trims
	horizon, every float64 // s
	maxIterations  int
}

// limit is a band that the plan leaves only at a price: an acceptable excess
// costs as much as an acceptable error. On an estimated output such as unburnt,
// a very small excess makes the actuators chase the estimate's noise.
type limit struct {
	mimo.Band
	acceptable float64
}

// Read reads the [mpc] table.
func Read(t *settings.Table, f *furnace.Furnace) control.Config {
	r := config{
		controlled: mimo.ReadControlled(t.Table("error"), f), manipulated: mimo.ReadManipulated(t, f),
		horizon: t.Float("horizon", 60, 20000), every: t.Float("every", f.Period, 120),
		maxIterations: t.IntOr("max_iterations", 300, 1, 10000),
	}
	mimo.ReadBands(t.Table("limit"), f, func(b mimo.Band, entry *settings.Table) {
		r.limits = append(r.limits, limit{b, entry.Float("excess", 1e-6, 1e7)})
	})
	if len(r.controlled) == 0 || len(r.manipulated) == 0 {
		t.Mistake("error", "must hold at least one quantity, and move_per_minute must move at least one actuator")
		t.Skip()
		return r
	}
	r.trims = mimo.ReadTrims(t, f, r.controlled)
	if t.OK() && r.horizon < 2*forecastPoints*r.every {
		t.Mistake("horizon", fmt.Sprintf("must be at least %d times every", 2*forecastPoints))
	}
	return r
}

func (r config) Design(designer control.Designer) (control.Designed, error) {
	f := designer.Furnace
	fallback, err := designer.Build("lqr")
	if err != nil {
		return nil, fmt.Errorf("it hands over to lqr when a solve fails: %w", err)
	}
	m := &controller{config: r, furnace: f, load: control.NewLoad(f), fallback: fallback, cycles: int(math.Round(r.every / f.Period))}
	m.every, m.trims = float64(m.cycles)*f.Period, slices.Clone(r.trims)
	m.trims.Remember(designer)

	m.predicted = slices.Clone(r.controlled)
	for _, l := range r.limits {
		m.predicted = append(m.predicted, mimo.Controlled{Output: l.Output, Setpoint: -1, Actuator: -1, Acceptable: l.acceptable})
	}
	plant, err := mimo.Plant{Furnace: f, Manipulated: r.manipulated}.Linearise(m.predicted)
	if err != nil {
		return nil, err
	}
	sampled, err := plant.Discretise(m.every)
	if err != nil {
		return nil, err
	}
	last := int(r.horizon / m.every)
	knots, points := geometric(planBlocks, last*2/3), geometric(forecastPoints, last)
	var times []float64
	for _, p := range points[1:] {
		times = append(times, float64(p)*m.every)
	}
	for k := range planBlocks {
		m.moveBlocks = append(m.moveBlocks, float64(knots[k+1]-knots[k])*m.every)
	}
	m.forecast = newForecast(f, times, longestStep(plant, len(r.manipulated)))
	m.effects = effects(sampled, knots, points[1:])
	err = m.buildProgram()
	for i := range m.nominal {
		designer.Remember(&m.nominal[i])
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
func longestStep(plant linmodel.System, manipulated int) float64 {
	n, _, _ := plant.Dims()
	quickest := 0.0
	for _, pole := range (linmodel.System{A: mat.DenseCopyOf(plant.A.Slice(manipulated, n, manipulated, n))}).Poles() {
		quickest = max(quickest, cmplx.Abs(pole))
	}
	return 0.7 / quickest
}

// effects returns for each point the matrix from a plan to the plant's outputs.
// A plan lists each manipulated variable's move in each move block; knots and points count periods.
func effects(plant linmodel.System, knots, points []int) []*mat.Dense {
	n, manipulated, outputs := plant.Dims()
	moveBlocks := len(knots) - 1
	x, u := mat.NewDense(n, manipulated*moveBlocks, nil), mat.NewDense(manipulated, manipulated*moveBlocks, nil)
	var all []*mat.Dense
	var free, forced mat.Dense
	for t := 0; len(all) < len(points); t++ {
		for column := range manipulated * moveBlocks {
			start, end := knots[column%moveBlocks], knots[column%moveBlocks+1]
			u.Set(column/moveBlocks, column, min(max((float64(t-start)+0.5)/float64(end-start), 0), 1))
		}
		free.Mul(plant.A, x)
		forced.Mul(plant.B, u)
		if x.Add(&free, &forced); t+1 == points[len(all)] {
			y := mat.NewDense(outputs, manipulated*moveBlocks, nil)
			y.Mul(plant.C, x)
			all = append(all, y)
		}
	}
	return all
}

// buildProgram sets up the cost, which is the mean over the horizon of the
// squared errors, speeds and excesses, each in units of the acceptable one.
// The rows are the rates, then the ranges, then the limits.
func (m *controller) buildProgram() (err error) {
	n := len(m.manipulated) * planBlocks
	rows := 2*n + len(m.limits)*len(m.effects)
	h, a, softness := mat.NewSymDense(n, nil), mat.NewDense(rows, n, nil), make([]float64, rows)
	m.gradient, m.plan, m.nominal = make([]float64, n), make([]float64, n), make([]float64, n)
	m.lower, m.upper = make([]float64, rows), make([]float64, rows)
	for j, mv := range m.manipulated {
		actuator := &m.furnace.Actuators[mv.Actuator]
		for k, length := range m.moveBlocks {
			i, perSpeed := j*planBlocks+k, length/actuator.Span()
			h.SetSym(i, i, length/m.horizon/math.Pow(mv.Acceptable*perSpeed, 2))
			a.Set(i, i, 1)
			m.lower[i], m.upper[i] = -actuator.Rate*perSpeed, actuator.Rate*perSpeed
			floats.AddConst(1, a.RawRowView(n + i)[j*planBlocks:i+1])
		}
		// An actuator's limit counts only once the actuator is there.
		m.actuatorLimits = append(m.actuatorLimits, namedRow{n + j*planBlocks, mv.Ends})
	}
	for k, effect := range m.effects {
		weight := m.forecast.intervals[k].length / m.horizon
		for i := range m.controlled {
			h.SymRankOne(h, weight, effect.RowView(i))
		}
		for i, l := range m.limits {
			row := 2*n + i*len(m.effects) + k
			a.SetRow(row, effect.RawRowView(len(m.controlled)+i))
			softness[row] = 1 / weight
			m.furnaceLimits = append(m.furnaceLimits, namedRow{row, control.EndsOf(m.furnace.Model.Outputs()[l.Output].Name)})
		}
	}
	m.solver, err = qp.New(h, a, qp.Settings{MaxIterations: m.maxIterations, Softness: softness})
	return err
}

func (m *controller) Report() (control.Report, error) {
	return control.Report{Strategy: "mpc", Constants: []control.Constant{
		{Name: "horizon", Unit: "s", Value: m.horizon},
		{Name: "solved every", Unit: "s", Value: m.every},
		{Name: "planned moves", Unit: "", Value: float64(len(m.plan))},
		{Name: "constraints", Unit: "", Value: float64(len(m.lower))},
		{Name: "most iterations", Unit: "", Value: float64(m.maxIterations)},
	}}, nil
}
