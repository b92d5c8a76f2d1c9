package decoupling

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/mimo"
	"stoker/loops/internal/siso"
)

// static is conventional decoupling: each PI loop moves every actuator, in the
// fixed proportions that leave the other readings alone in the steady state.
// It runs in velocity form, so the commands in force are its only integrators.
type static struct {
	siso.Pairings
	furnace   *furnace.Furnace
	load      control.Load
	loops     []siso.Controlled
	actuators []int
	mixing    [][]float64 // move of an actuator (row) per move that a loop (column) asks for

	loopLaws   []blocks.LinearLaw // each loop's move, from its error's change and its error
	mixingLaws []blocks.LinearLaw // each actuator's command, from those moves

	errors, moves []float64 // of each loop: in the last cycle, and in this
	owed          []float64 // the error at a transfer, whose proportional move is made gradually
	running       []bool
	terms         [2]float64
	lastLoad      float64
}

type staticConfig struct{ siso.Pairings }

// ReadStatic reads the [static] table.
func ReadStatic(t *settings.Table, _ *furnace.Furnace) control.Config {
	return staticConfig{siso.ReadPairs(t, siso.FluidbedPairs)}
}

func (r staticConfig) Design(designer control.Designer) (control.Designed, error) {
	f := designer.Furnace
	plant, err := pairedPlant(f, r.Pairs)
	if err != nil {
		return nil, err
	}
	steady, err := plant.Response(0)
	if err != nil {
		return nil, err
	}
	n := len(r.Pairs)
	gain := mat.NewDense(n, n, nil)
	gain.Apply(func(i, j int, _ float64) float64 { return real(steady.At(i, j)) }, gain)
	var inverse mat.Dense
	if inverse.Inverse(gain) != nil {
		return nil, errors.New("the four readings cannot be held independently of each other")
	}
	d := &static{
		Pairings: r.Pairings, furnace: f, load: control.NewLoad(f),
		errors: make([]float64, n), moves: make([]float64, n), owed: make([]float64, n), running: make([]bool, n),
	}
	var moves []blocks.Signal
	for _, p := range r.Pairs {
		moves = append(moves, blocks.CommandOf(f, p.Moves))
	}
	for i, p := range r.Pairs {
		row := make([]float64, n)
		for j := range row {
			row[j] = inverse.At(i, j) / inverse.At(j, j) // a loop moves its own actuator as it would alone
		}
		g, err := r.Gains[i], blocks.ErrorOf(f, p.Holds)
		d.loops, d.actuators = append(d.loops, siso.NewControlled(f, p.Holds)), append(d.actuators, f.Actuator(p.Moves))
		d.loopLaws = append(d.loopLaws, designer.Linear([]float64{g.Gain, g.Gain * f.Period / g.Reset}, []blocks.Signal{err, err}, moves[i]))
		d.mixing, d.mixingLaws = append(d.mixing, row), append(d.mixingLaws, designer.Linear(row, moves, moves[i]))
		designer.Remember(&d.errors[i])
	}
	return d, nil
}

func (d *static) TakeOver(s *control.Inputs) {
	d.lastLoad = d.load.Now(s)
	clear(d.running)
	clear(d.errors)
	clear(d.owed)
}

func (d *static) Step(s *control.Inputs, commands []float64) {
	load := d.load.Now(s)
	for j, i := range d.actuators {
		err, good := d.loops[j].Err(s)
		d.terms = [2]float64{}
		if good && d.running[j] {
			due := d.owed[j] * d.furnace.Period / blocks.HandOverTime
			d.terms, d.owed[j] = [2]float64{err - d.errors[j] + due, err}, d.owed[j]-due
		} else if good {
			d.owed[j] += err - d.errors[j]
		}
		feedforward := 0.0
		if a := &d.furnace.Actuators[i]; a.Is(furnace.Fuel) {
			feedforward = a.Nominal * (load - d.lastLoad)
		}
		// What a loop's own actuator cannot do, the others need not make up for.
		last := s.Clamp(i, s.Last[i])
		d.moves[j] = d.loopLaws[j].Step(feedforward, d.terms[:], s.Low[i]-last, s.High[i]-last)
		if s.Manual[i] { // they do make up for an operator's move of it
			d.moves[j] = last - s.Last[i]
		}
		d.running[j] = good
		if good {
			d.errors[j] = err
		}
	}
	d.lastLoad = load
	for j, i := range d.actuators {
		commands[i] = d.mixingLaws[j].Step(s.Last[i], d.moves, s.Low[i], s.High[i])
	}
}

func (d *static) Report() (control.Report, error) {
	r := d.Describe("static")
	r.Mixing = &control.GainTable{K: d.mixing}
	for _, p := range d.Pairs {
		r.Mixing.Actuators, r.Mixing.Terms = append(r.Mixing.Actuators, p.Moves), append(r.Mixing.Terms, p.Holds+" loop")
	}
	return r, nil
}

// pairedPlant is the linear furnace from the pairs' actuators to their
// quantities, in engineering units and without its disturbances.
func pairedPlant(f *furnace.Furnace, pairs []siso.Pairing) (linmodel.System, error) {
	var controlled []mimo.Controlled
	plant := mimo.Plant{Furnace: f}
	for _, p := range pairs {
		controlled = append(controlled, mimo.Controlled{Name: p.Holds, Output: f.Output(p.Holds), Setpoint: f.Setpoint(p.Holds), Actuator: -1, Acceptable: 1})
		plant.Manipulated = append(plant.Manipulated, mimo.Manipulated{Actuator: f.Actuator(p.Moves)})
	}
	system, err := plant.Linearise(controlled)
	if err != nil {
		return system, err
	}
	n, m := plant.Order()-plant.Disturbances(), len(pairs)
	b := mat.DenseCopyOf(system.B.Slice(0, n, 0, m))
	b.Apply(func(_, j int, v float64) float64 { return v / f.Actuators[plant.Manipulated[j].Actuator].Span() }, b)
	return linmodel.System{A: mat.DenseCopyOf(system.A.Slice(0, n, 0, n)), B: b, C: mat.DenseCopyOf(system.C.Slice(0, m, 0, n))}, nil
}

func (d *static) State(c *checkpoint.Codec) {
	c.Floats("errors", d.errors)
	c.Floats("owed", d.owed)
	c.Float("last_load", &d.lastLoad)
	for i := range d.running {
		c.Bool("running", &d.running[i])
		c.Part("loop", d.loopLaws[i])
		c.Part("mixing", d.mixingLaws[i])
	}
}
