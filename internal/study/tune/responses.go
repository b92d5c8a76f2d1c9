package tune

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"stoker/internal/furnace"
)

const (
	stepSize      = 0.1  // of an actuator's nominal position
	responseStep  = 10.0 // s
	responseRows  = 180
	responseDraws = 24
)

// Response is how a reading answers when one lumped actuator steps up by a tenth, every responseStep seconds.
type Response struct {
	Actuator, Sensor, Unit string
	Assumed, Fitted        []float64
	Band                   []float64 // half of that for 95 %

	noise float64 // of the reading
}

// stepResponses gives the response of each reading that has a setpoint to each actuator that the loops move.
func stepResponses(f *furnace.Furnace, d *dynamics) (all []Response) {
	lumped := f.Lumped
	unmoved := d.simulate(lumped.Nominal())
	for i, a := range lumped.Actuators {
		if !lumped.Movable(i) || a.Nominal == 0 || !isFree(lumped, i) {
			continue
		}
		positions := lumped.Nominal()
		positions[i] *= 1 + stepSize
		tie(lumped, positions)
		for k, change := range d.simulate(positions) {
			sensor := &lumped.Sensors[d.sensors[k].index]
			if lumped.Setpoint(sensor.Name) < 0 {
				continue
			}
			for row := range change {
				change[row] = (change[row] - unmoved[k][row]) / sensor.Scale
			}
			own := &f.Sensors[sensor.Sources[0]]
			all = append(all, Response{Actuator: f.OwnName(a.Name), Sensor: own.Name, Unit: own.Unit, Fitted: change, noise: sensor.Noise / sensor.Scale})
		}
	}
	return all
}

// simulate holds the actuators at some positions from the design point on, and returns each sensor's readings.
func (d *dynamics) simulate(positions []float64) (readings [][]float64) {
	readings, z := make([][]float64, len(d.sensors)), d.rest()
	for range responseRows {
		for k := range d.sensors {
			readings[k] = append(readings[k], d.sensors[k].shows(z))
		}
		d.advance(z, positions, positions)
	}
	return readings
}

// responses draws models from what the fit leaves open, for the bands.
func (f *fit) responses() ([]Response, error) {
	own := f.page.Control.Furnace
	fitted, err := f.dynamics(f.at, responseStep)
	if err != nil {
		return nil, err
	}
	all := stepResponses(own, fitted)
	for i, assumed := range stepResponses(own, newDynamics(own.Lumped, responseStep)) {
		all[i].Assumed, all[i].Band = assumed.Fitted, make([]float64, responseRows)
	}
	var factors mat.Cholesky
	var upper mat.TriDense
	if !factors.Factorize(f.information) {
		return nil, errNoFit
	}
	factors.UTo(&upper)
	random := rand.New(rand.NewPCG(1, 1))
	var draws [][]Response
	for range responseDraws {
		at := make([]float64, len(f.at))
		for i := range at {
			at[i] = random.NormFloat64()
		}
		offset := mat.NewVecDense(len(at), at)
		_ = offset.SolveVec(&upper, offset) // the priors keep it well conditioned
		for i := range at {
			at[i] = f.parameters[i].confine(f.at[i] + at[i])
		}
		if d, err := f.dynamics(at, responseStep); err == nil {
			draws = append(draws, stepResponses(own, d))
		}
	}
	values := make([]float64, len(draws))
	for i := range all {
		for row := range all[i].Band {
			for k := range draws {
				values[k] = draws[k][i].Fitted[row]
			}
			all[i].Band[row] = 2 * stat.StdDev(values, nil)
		}
	}
	return all, nil
}

// unphysical objects to a response that goes against a clear one of the physics.
func unphysical(responses []Response) (objection string) {
	const clear = 0.6 // the mean of a response that keeps to one side, over its peak
	for _, r := range responses {
		mean := stat.Mean(r.Assumed, nil)
		if math.Abs(mean) > max(clear*floats.Norm(r.Assumed, math.Inf(1)), r.noise) && !(stat.Mean(r.Fitted, nil)/mean > 0) {
			return fmt.Sprintf("in the fitted model %s moves %s the wrong way", r.Actuator, r.Sensor)
		}
	}
	return ""
}

// Setting is a number of the model, with its 95 % band.
type Setting struct {
	Key     string  `json:"key"`
	Assumed float64 `json:"assumed"`
	Fitted  float64 `json:"fitted"`
	Low     float64 `json:"low"`
	High    float64 `json:"high"`
	// Told is false where the data have hardly narrowed what was assumed.
	Told bool `json:"told"`
}

func (f *fit) findings() (all []Setting, err error) {
	const told = 0.7 // of the prior's standard deviation
	var factors mat.Cholesky
	var covariance mat.SymDense
	if !factors.Factorize(f.information) || factors.InverseTo(&covariance) != nil {
		return nil, errNoFit
	}
	for i, p := range f.parameters {
		deviation := math.Sqrt(covariance.At(i, i))
		at := func(deviations float64) float64 { return p.value(p.confine(f.at[i] + deviations*deviation)) }
		if p.key != "" {
			all = append(all, Setting{p.key, f.page.Assumed[p.key], at(0), at(-2), at(2), deviation < told})
		}
	}
	return all, nil
}
