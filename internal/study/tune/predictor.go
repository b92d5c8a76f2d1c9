package tune

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"stoker/linmodel"
)

// outlier is the innovation, in standard deviations, beyond which a reading pulls no harder.
const outlier = 6.0

// predictor is the nonlinear model with the constant gain that its Kalman filter has at the design point.
// It takes in one sensor at a time, so any may be missing.
type predictor struct {
	*dynamics
	gains     [][]float64 // by sensor: the change of the state for an innovation of one standard deviation
	deviation []float64   // by sensor: that standard deviation
	z         []float64
	last      []float64 // the positions of the last row; nil before a start
}

func newPredictor(d *dynamics) (*predictor, error) {
	m, nominal := len(d.sensors), d.furnace.Nominal()
	linear, err := linmodel.Linearise(func(z, _, next, shown []float64) {
		copy(next, z)
		d.advance(next, nominal, nominal)
		for i := range d.sensors {
			shown[i] = d.sensors[i].shows(z)
		}
	}, d.rest(), []float64{0}, m)
	if err != nil {
		return nil, err
	}
	q, r := mat.NewDense(d.size, d.size, nil), mat.NewDense(m, m, nil)
	for i, deviation := range d.processNoise() {
		q.Set(i, i, deviation*deviation)
	}
	for i, s := range d.sensors {
		r.Set(i, i, s.noise*s.noise)
	}
	covariance, err := linmodel.Riccati(linear.A.T(), linear.C.T(), q, r)
	if err != nil {
		return nil, err
	}
	p := &predictor{dynamics: d}
	for i := range d.sensors {
		var gain mat.VecDense
		gain.MulVec(covariance, linear.C.RowView(i))
		deviation := math.Sqrt(mat.Dot(&gain, linear.C.RowView(i)) + r.At(i, i))
		if !(deviation > 0) {
			return nil, errors.New("the filter has no steady state")
		}
		gain.ScaleVec(1/deviation, &gain)
		covariance.RankOne(covariance, -1, &gain, &gain)
		p.gains, p.deviation = append(p.gains, slices.Clone(gain.RawVector().Data)), append(p.deviation, deviation)
	}
	return p, nil
}

// take predicts a row, and is corrected by it. It gives each sensor's innovation in standard deviations, or NaN.
func (p *predictor) take(data *series, row int, innovations []float64) {
	positions := data.positions[row]
	switch {
	case positions == nil:
	case p.last == nil:
		p.z = p.rest()
	default:
		p.advance(p.z, p.last, positions)
	}
	if p.last = positions; positions == nil {
		return
	}
	z := p.z
	for i := range p.sensors {
		s := &p.sensors[i]
		innovation := (data.readings[row][s.index] - s.shows(z)) / p.deviation[i]
		if innovations[i] = innovation; math.IsNaN(innovation) {
			continue
		}
		pull := max(min(innovation, outlier), -outlier)
		for j, gain := range p.gains[i][:len(z)] {
			z[j] += gain * pull
		}
	}
	p.bound(z)
}
