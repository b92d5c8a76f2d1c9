package tune

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"stoker/internal/furnace"
)

const (
	// horizon is how far ahead a forecast is judged, in s.
	horizon = 120.0
	// tolerated is by how much a forecast may be worse than the assumed model's.
	tolerated = 1.1

	checkTheSignals = "check that each signal is the one that its name says, in its unit, and is live"
)

// Forecast is how well a reading is foreseen on the held-out time: rms errors in its own unit.
type Forecast struct {
	Sensor  string  `json:"sensor"`
	Unit    string  `json:"unit"`
	Assumed float64 `json:"assumed"`
	Fitted  float64 `json:"fitted"`

	hours, measured, foreseen []float64
}

// forecasts runs the predictor over the rows from one on. Every so often it goes on
// for the horizon by the positions alone. It returns by sensor what that foresaw, at the rows that it lists.
func forecasts(p *predictor, data *series, from int) (rows []int, foreseen [][]float64) {
	ahead := data.horizonRows()
	innovations, z := make([]float64, len(p.sensors)), make([]float64, p.size)
	foreseen, p.last = make([][]float64, len(p.sensors)), nil
	for row := data.settlingBefore(from); row < data.rows()-ahead; row++ {
		p.take(data, row, innovations)
		if row < from || row%max(ahead/4, 1) != 0 || slices.Contains(data.judged[row:row+ahead+1], false) {
			continue
		}
		copy(z, p.z)
		for k := row; k < row+ahead; k++ {
			p.advance(z, data.positions[k], data.positions[k+1])
			p.bound(z)
		}
		rows = append(rows, row+ahead)
		for i := range p.sensors {
			foreseen[i] = append(foreseen[i], p.sensors[i].shows(z))
		}
	}
	return rows, foreseen
}

func (s *series) horizonRows() int { return int(math.Ceil(horizon / s.step)) }

// validate sets the fitted model beside the assumed one on the rows from one on. It objects unless that is clearly the better.
func validate(f *furnace.Furnace, assumed, fitted *predictor, data *series, from int) (all []Forecast, objection string) {
	rows, before := forecasts(assumed, data, from)
	_, after := forecasts(fitted, data, from)
	for i, s := range fitted.sensors {
		lumped := &f.Lumped.Sensors[s.index]
		if lumped.Role == furnace.BedPressure || lumped.Role == furnace.BurnoutTemp {
			continue
		}
		own := &f.Sensors[lumped.Sources[0]]
		c := Forecast{Sensor: own.Name, Unit: own.Unit}
		var errors [2][]float64
		for k, row := range rows {
			now := data.readings[row][s.index]
			if math.IsNaN(now) {
				continue
			}
			for j, guess := range []float64{before[i][k], after[i][k]} {
				errors[j] = append(errors[j], (guess-now)/lumped.Scale)
			}
			c.hours, c.measured, c.foreseen = append(c.hours, float64(row)*data.step/3600), append(c.measured, lumped.Own(now)), append(c.foreseen, lumped.Own(after[i][k]))
		}
		c.Assumed, c.Fitted = rms(errors[0]), rms(errors[1])
		switch {
		case math.IsNaN(c.Assumed + c.Fitted):
			if !lumped.Optional {
				objection = fmt.Sprintf("%s cannot be checked on the held-out time", c.Sensor)
			}
			continue
		case f.Lumped.Setpoint(lumped.Name) < 0:
		case c.Fitted > tolerated*c.Assumed:
			objection = fmt.Sprintf("on the held-out time the fitted model foresees %s worse than the assumed one", c.Sensor)
		}
		all = append(all, c)
	}
	gains := costs(assumed, data, from, data.rows())
	floats.Sub(gains, costs(fitted, data, from, data.rows()))
	if mean, deviation := stat.MeanStdDev(gains, nil); objection == "" && !(mean > 2*stat.StdErr(deviation, float64(len(gains)))) {
		objection = "on the held-out time the fitted model is not clearly better than the assumed one"
	}
	return all, objection
}

// contradicted objects if a reading is foreseen better, on the rows from one on, by a predictor that is not told of some actuator's moves.
func contradicted(f *furnace.Furnace, p *predictor, data *series, from int) (objection string) {
	const clearly = 0.98
	told := innovationSums(p, data, from)
	for j, a := range f.Lumped.Actuators {
		if !f.Lumped.Movable(j) {
			continue
		}
		held, mean := *data, stat.Mean(present(data.positions[from:], j), nil)
		held.positions = slices.Clone(data.positions)
		for row := data.settlingBefore(from); row < data.rows(); row++ {
			if held.positions[row] != nil {
				held.positions[row] = slices.Clone(data.positions[row])
				held.positions[row][j] = mean
			}
		}
		for i, untold := range innovationSums(p, &held, from) {
			if s := &f.Lumped.Sensors[p.sensors[i].index]; !s.Optional && untold < clearly*told[i] {
				return fmt.Sprintf("%s does not answer to %s as it should: %s", f.OwnName(s.Name), f.OwnName(a.Name), checkTheSignals)
			}
		}
	}
	return ""
}

// innovationSums gives each sensor's sum of absolute innovations, over the rows from one on.
func innovationSums(p *predictor, data *series, from int) []float64 {
	innovations, sums := make([]float64, len(p.sensors)), make([]float64, len(p.sensors))
	p.last = nil
	for row := data.settlingBefore(from); row < data.rows(); row++ {
		p.take(data, row, innovations)
		for i, innovation := range innovations {
			if row >= from && data.judged[row] && !math.IsNaN(innovation) {
				sums[i] += math.Abs(innovation)
			}
		}
	}
	return sums
}

// strained objects to a fit that needs many numbers at the ends of what is plausible.
func (f *fit) strained() (objection string) {
	const most = 0.2
	settings, atEnds := 0.0, 0.0
	for i, p := range f.parameters {
		if p.kind == setting {
			settings++
			if math.Abs(f.at[i]) > farthest-0.1 {
				atEnds++
			}
		}
	}
	if atEnds > most*settings {
		return "the data do not behave like this furnace: " + checkTheSignals
	}
	return ""
}

func rms(values []float64) float64 { return floats.Norm(values, 2) / math.Sqrt(float64(len(values))) }
