// Package analysis finds the poles and margins of a strategy on its furnace.
package analysis

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"stoker/internal/furnace"
	"stoker/linmodel"
	"stoker/loops/internal/control"
)

// OpenLoop is a furnace and its strategy, cut at every actuator: a discrete
// system from what the actuators get to what the strategy commands.
type OpenLoop struct {
	linmodel.System
	furnace *furnace.Furnace
}

// NewOpenLoop linearises a strategy about the design point. memory points to the strategy's states.
func NewOpenLoop(f *furnace.Furnace, strategy control.Strategy, memory []*float64) (OpenLoop, error) {
	r := newLinearisation(f, strategy, memory)
	start := make([]float64, len(r.states))
	for i, state := range r.states {
		start[i] = *state
	}
	system, err := linmodel.Linearise(func(x, inputs, next, commands []float64) {
		for i, state := range r.states {
			*state = x[i]
		}
		r.run(inputs, commands)
		for i, state := range r.states {
			next[i] = *state
		}
	}, start, f.Nominal(), len(f.Actuators))
	system.Period = f.Period * float64(r.stride)
	return OpenLoop{system, f}, err
}

// closedBut closes every loop but that of one actuator, or all for -1, and
// drops the states that take no part in the loops. It returns nil if none does.
func (l OpenLoop) closedBut(cut int) (a *mat.Dense, kept []int) {
	var closed, all mat.Dense
	all.Mul(l.B, l.C)
	all.Add(&all, l.A)
	kept = inLoops(&all)
	if len(kept) == 0 {
		return nil, nil
	}
	commands := mat.DenseCopyOf(l.C)
	if cut >= 0 {
		clear(commands.RawRowView(cut))
	}
	closed.Mul(l.B, commands)
	closed.Add(&closed, l.A)
	return pick(&closed, kept, kept), kept
}

// inLoops lists the states that both drive another and are driven by one.
func inLoops(a *mat.Dense) []int {
	kept := make([]int, a.RawMatrix().Rows)
	for i := range kept {
		kept[i] = i
	}
	for {
		others := slices.Clone(kept)
		kept = slices.DeleteFunc(kept, func(i int) bool {
			drives := slices.ContainsFunc(others, func(j int) bool { return j != i && a.At(j, i) != 0 })
			return !drives || !slices.ContainsFunc(others, func(j int) bool { return j != i && a.At(i, j) != 0 })
		})
		if len(kept) == len(others) {
			return kept
		}
	}
}

func pick(from *mat.Dense, rows, columns []int) *mat.Dense {
	part := mat.NewDense(len(rows), len(columns), nil)
	part.Apply(func(i, j int, _ float64) float64 { return from.At(rows[i], columns[j]) }, part)
	return part
}

// Poles gives the slowest only: filters and dead times bring fast ones by the dozen.
func (l OpenLoop) Poles() []control.Pole {
	const most = 14
	a, _ := l.closedBut(-1)
	poles := Poles(linmodel.System{A: a, Period: l.Period}.Poles(), l.Period)
	return poles[:min(len(poles), most)]
}

// Margins gives those at each actuator that the strategy moves, with the other loops closed.
func (l OpenLoop) Margins() ([]control.LoopMargin, error) {
	var all []control.LoopMargin
	for i, actuator := range l.furnace.Actuators {
		a, kept := l.closedBut(i)
		if a == nil || mat.Norm(l.C.RowView(i), 1) == 0 {
			continue
		}
		c := pick(l.C, []int{i}, kept)
		c.Scale(-1, c)
		margins, err := linmodel.System{A: a, B: pick(l.B, kept, []int{i}), C: c, Period: l.Period}.Margins()
		if err != nil {
			return nil, err
		}
		all = append(all, Margins(actuator.Name, margins))
	}
	return all, nil
}
