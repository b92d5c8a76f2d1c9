package mimo

import (
	"errors"
	"fmt"
	"strings"

	"stoker/internal/furnace"
	"stoker/linmodel"
)

// rampMemory is how long a design expects a load ramp to go on, in s.
const rampMemory = 600.0

// Plant lays out the model that gains are designed on: the furnace with
// its actuators' lags, about the design point, scaled so that a state's
// spread and an actuator's span are 1.
//
// Its states are the manipulated variables, the model's states and the load.
type Plant struct {
	Furnace     *furnace.Furnace
	Manipulated []Manipulated
}

func (p Plant) Order() int { return len(p.Manipulated) + len(p.Furnace.Model.States()) + 1 }

// Disturbances counts the trailing states that no actuator reaches.
func (p Plant) Disturbances() int { return furnace.Disturbances(p.Furnace.Model) + 1 }

func (p Plant) stateNames() []string {
	names := ManipulatedNames(p.Furnace, p.Manipulated)
	for _, s := range p.Furnace.Model.States() {
		names = append(names, s.Name)
	}
	return append(names, "load")
}

// Linearise gives the plant with the controlled variables' errors in units of their
// acceptable sizes as its outputs.
func (p Plant) Linearise(controlled []Controlled) (linmodel.System, error) {
	f, m := p.Furnace, len(p.Manipulated)
	states := f.Model.States()
	x, dx := make([]float64, len(states)), make([]float64, len(states))
	y := make([]float64, len(f.Model.Outputs()))
	scaled := func(z, v, dz, e []float64) {
		u := f.Nominal()
		for i, mv := range p.Manipulated {
			a := f.Actuators[mv.Actuator]
			u[mv.Actuator] += z[i] * a.Span()
			dz[i] = (v[i] - z[i]) / max(a.Lag, f.Period)
		}
		if bed := f.Fluidization; bed != nil {
			u[bed.Recirc] = bed.Flow - u[bed.Air]
		}
		for i, s := range states {
			x[i] = s.Nominal + z[m+i]*s.Spread
		}
		f.Model.Eval(x, u, dx, y)
		for i, s := range states {
			dz[m+i] = dx[i] / s.Spread
		}
		load := z[len(z)-1]
		dz[len(z)-1] = -load / rampMemory
		for i, cv := range controlled {
			e[i] = (cv.Value(y, u) - p.perLoad(cv)*load) / cv.Acceptable
		}
	}
	return linmodel.Linearise(scaled, make([]float64, p.Order()), make([]float64, m), len(controlled))
}

// perLoad is how far a controlled variable's target moves between no load and full load.
func (p Plant) perLoad(cv Controlled) float64 {
	switch {
	case cv.Name == furnace.Steam:
		return p.Furnace.Setpoints[cv.Setpoint].Nominal
	case cv.Actuator >= 0 && p.Furnace.Actuators[cv.Actuator].Is(furnace.FollowsLoad):
		return p.Furnace.Actuators[cv.Actuator].Nominal
	}
	return 0
}

// Name puts the signals' names in place of their indices in an error of linmodel.
func (p Plant) Name(err error, controlled []Controlled) error {
	var pairs []string
	for letter, names := range map[string][]string{"x": p.stateNames(), "u": ManipulatedNames(p.Furnace, p.Manipulated), "y": ControlledNames(controlled)} {
		for i, name := range names {
			pairs = append(pairs, fmt.Sprintf("%s[%d]", letter, i), name)
		}
	}
	return errors.New(strings.NewReplacer(pairs...).Replace(err.Error()))
}
