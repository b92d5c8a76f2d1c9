package analysis

import (
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/observer"
)

// linearisation runs a strategy on the controller's model, with the lags of the
// actuators and the sensors' lags and dead times. The observer is taken to be
// perfect. Linearising it gives the poles and margins of the very code that runs.
type linearisation struct {
	furnace  *furnace.Furnace
	strategy control.Strategy
	stride   int // cycles after which the strategy repeats itself
	now      control.Inputs
	sensors  map[int]blocks.LagDeadTime[blocks.Float]
	commands []float64
	states   []*float64
}

func newLinearisation(f *furnace.Furnace, strategy control.Strategy, memory []*float64) *linearisation {
	n, outputs := len(f.Model.States()), len(f.Model.Outputs())
	e := &observer.Estimate{
		State: furnace.NominalState(f.Model), Drift: make([]float64, n), Rate: make([]float64, n),
		Output: make([]float64, outputs), Offset: make([]float64, outputs),
	}
	f.Model.Eval(e.State, f.Nominal(), e.Rate, e.Output)
	r := &linearisation{furnace: f, strategy: strategy, stride: 1, now: control.NewInputs(f, e), sensors: map[int]blocks.LagDeadTime[blocks.Float]{}, commands: f.Nominal()}
	if m, ok := strategy.(interface{ Stride() int }); ok {
		r.stride = m.Stride()
	}
	plant := blocks.NewFloatLaws(nil)
	for i, s := range f.Sensors {
		r.now.Readings[i].Quality = hal.Good
		if f.Output(s.Name) >= 0 {
			r.sensors[i] = blocks.NewLagDeadTime[blocks.Float](plant, f.AsModelled(i), f.Period, blocks.Signal{})
			r.sensors[i].Reset(blocks.Float(e.Output[f.Output(s.Name)]))
		}
	}
	for i, sp := range f.Setpoints {
		if j := f.Output(sp.Name); j >= 0 {
			r.now.Setpoints[i] = control.Ramp{Value: e.Output[j], Target: e.Output[j]}
		}
	}
	for i, a := range f.Actuators {
		r.now.Low[i], r.now.High[i], r.now.Floor[i], r.now.Ceiling[i] = a.Low, a.High, a.Low, a.High
		r.states = append(r.states, &r.now.Positions[i], &r.now.Expected[i], &r.now.Last[i])
	}
	for i := range n - furnace.Disturbances(f.Model) {
		r.states = append(r.states, &e.State[i])
	}
	r.states = slices.Concat(r.states, plant.Memory, memory)
	r.sense()
	strategy.TakeOver(&r.now)
	r.run(f.Nominal(), f.Nominal())
	return r
}

func (r *linearisation) sense() {
	e := r.now.Estimate
	r.furnace.Model.Eval(e.State, r.now.Positions, e.Rate, e.Output)
	for i, late := range r.sensors {
		r.now.Readings[i].Value = late.Step(blocks.Float(e.Output[r.furnace.Output(r.furnace.Sensors[i].Name)])).Float()
	}
}

// run gives the actuators their inputs for one stride, and the strategy's mean commands.
func (r *linearisation) run(inputs, mean []float64) {
	f, s := r.furnace, &r.now
	clear(mean)
	for range r.stride {
		r.sense()
		copy(r.commands, f.Nominal())
		r.strategy.Step(s, r.commands)
		copy(s.Last, r.commands)
		for i, a := range f.Actuators {
			share := 1 - math.Exp(-f.Period/a.Lag)
			s.Positions[i] += share * (inputs[i] - s.Positions[i])
			s.Expected[i] += share * (s.Last[i] - s.Expected[i])
			mean[i] += s.Last[i] / float64(r.stride)
		}
		if bed := f.Fluidization; bed != nil {
			s.Positions[bed.Recirc] = bed.Flow - s.Positions[bed.Air]
		}
		for i, rate := range s.Estimate.Rate {
			s.Estimate.State[i] += f.Period * rate
		}
	}
}
