package loops

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel"
)

// static is conventional decoupling: each PI loop moves every actuator, in the
// fixed proportions that leave the other readings alone in the steady state.
// It runs in velocity form, so the commands in force are its only integrators.
type static struct {
	pairedGains
	furnace   *furnace.Furnace
	load      load
	loops     []controlled
	actuators []int
	mixing    [][]float64 // move of an actuator (row) per move that a loop (column) asks for

	asks  []linearLaw // each loop's move, from its error's change and its error
	mixes []linearLaw // each actuator's command, from those moves

	errors, moves []float64 // of each loop: in the last cycle, and in this
	running       []bool
	terms         [2]float64
	lastLoad      float64
}

type staticRecipe struct{ pairedGains }

func readStatic(t *settings.Table, _ *furnace.Furnace) recipe {
	return staticRecipe{readPairs(t, fluidbedPairs)}
}

func (r staticRecipe) design(w workshop) (designed, error) {
	f := w.furnace
	plant, err := pairedPlant(f, r.pairs)
	if err != nil {
		return nil, err
	}
	steady, err := plant.Response(0)
	if err != nil {
		return nil, err
	}
	n := len(r.pairs)
	gain := mat.NewDense(n, n, nil)
	gain.Apply(func(i, j int, _ float64) float64 { return real(steady.At(i, j)) }, gain)
	var inverse mat.Dense
	if inverse.Inverse(gain) != nil {
		return nil, errors.New("the four readings cannot be held independently of each other")
	}
	d := &static{
		pairedGains: r.pairedGains, furnace: f, load: newLoad(f),
		errors: make([]float64, n), moves: make([]float64, n), running: make([]bool, n),
	}
	var moves []signal
	for _, p := range r.pairs {
		moves = append(moves, commandOf(f, p.moves))
	}
	for i, p := range r.pairs {
		row := make([]float64, n)
		for j := range row {
			row[j] = inverse.At(i, j) / inverse.At(j, j) // a loop moves its own actuator as it would alone
		}
		g, err := r.gains[i], errorOf(f, p.holds)
		d.loops, d.actuators = append(d.loops, newControlled(f, p.holds)), append(d.actuators, f.Actuator(p.moves))
		d.asks = append(d.asks, w.linear([]float64{g.gain, g.gain * f.Period / g.reset}, []signal{err, err}, moves[i]))
		d.mixing, d.mixes = append(d.mixing, row), append(d.mixes, w.linear(row, moves, moves[i]))
		w.remember(&d.errors[i])
	}
	return d, nil
}

func (d *static) TakeOver(s *Situation) {
	d.lastLoad = d.load.now(s)
	clear(d.running)
}

func (d *static) Step(s *Situation, commands []float64) {
	load := d.load.now(s)
	for j, i := range d.actuators {
		err, good := d.loops[j].err(s)
		if d.terms = [2]float64{}; good && d.running[j] {
			d.terms = [2]float64{err - d.errors[j], err}
		}
		ahead := 0.0
		if a := &d.furnace.Actuators[i]; a.Is(furnace.Fuel) {
			ahead = a.Nominal * (load - d.lastLoad)
		}
		// What a loop's own actuator cannot do, the others need not make up for.
		last := s.clamp(i, s.Last[i])
		d.moves[j] = d.asks[j].step(ahead, d.terms[:], s.Low[i]-last, s.High[i]-last)
		d.errors[j], d.running[j] = err, good
	}
	d.lastLoad = load
	for j, i := range d.actuators {
		commands[i] = d.mixes[j].step(s.Last[i], d.moves, s.Low[i], s.High[i])
	}
}

func (d *static) report() (Report, error) {
	r := d.describe("static")
	r.Mixing = &GainTable{K: d.mixing}
	for _, p := range d.pairs {
		r.Mixing.Actuators, r.Mixing.Terms = append(r.Mixing.Actuators, p.moves), append(r.Mixing.Terms, p.holds+" loop")
	}
	return r, nil
}

// pairedPlant is the linear furnace from the pairs' actuators to their
// quantities, in engineering units and without its disturbances.
func pairedPlant(f *furnace.Furnace, pairs []pairing) (linmodel.System, error) {
	var goals []goal
	plant := linearPlant{furnace: f}
	for _, p := range pairs {
		goals = append(goals, goal{p.holds, f.Output(p.holds), f.Setpoint(p.holds), -1, 1})
		plant.movers = append(plant.movers, mover{actuator: f.Actuator(p.moves)})
	}
	system, err := plant.linearise(goals)
	if err != nil {
		return system, err
	}
	n, m := plant.order()-plant.disturbances(), len(pairs)
	b := mat.DenseCopyOf(system.B.Slice(0, n, 0, m))
	b.Apply(func(_, j int, v float64) float64 { return v / f.Actuators[plant.movers[j].actuator].Span() }, b)
	return linmodel.System{A: mat.DenseCopyOf(system.A.Slice(0, n, 0, n)), B: b, C: mat.DenseCopyOf(system.C.Slice(0, m, 0, n))}, nil
}
