package tune

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"stoker/internal/furnace"
)

// blackBoxMemory is how far back it looks, in s.
const blackBoxMemory = 2400.0

// blackBox is a second model of the same data, which knows no physics: a vector autoregression with the
// actuators as inputs. It cannot control, since nothing holds it outside the data. But it does not share the
// errors of the fitted physics, so it is the furnace on which strategies are tuned and judged.
type blackBox struct {
	data               *series
	sensors, actuators []int     // of the lumped furnace
	mean, spread       []float64 // of each of those
	edges              []int     // ages in rows: its regressors are the means between these, over spans that grow with age
	gains              *mat.Dense
	residuals          [][]float64 // by row: what it did not predict, which stands for the waste; nil where a signal is missing
}

// history is the running sums of a black box's scaled signals, by row.
type history [][]float64

func (h history) add(values []float64) history {
	return append(h, floats.AddTo(make([]float64, len(values)), h[len(h)-1], values))
}

func newBlackBox(f *furnace.Furnace, data *series) (*blackBox, error) {
	b := &blackBox{data: data, edges: []int{0}, residuals: make([][]float64, data.rows())}
	for float64(b.memory())*data.step < blackBoxMemory {
		b.edges = append(b.edges, max(b.memory()+1, b.memory()*4/3))
	}
	b.sensors = b.describe(data.readings, func(int) bool { return true })
	b.actuators = b.describe(data.positions, func(i int) bool { return isFree(f, i) })

	n, m := len(b.mean)*(len(b.edges)-1)+1, len(b.sensors)
	products, batch, filled := mat.NewSymDense(n+m, nil), mat.NewDense(512, n+m, nil), 0
	flush := func() {
		if filled > 0 {
			products.SymRankK(products, 1, batch.Slice(0, filled, 0, n+m).T())
		}
		filled = 0
	}
	b.walk(func(_ int, past, now []float64) {
		copy(batch.RawRowView(filled), past)
		copy(batch.RawRowView(filled)[n:], now)
		if filled++; filled == batch.RawMatrix().Rows {
			flush()
		}
	})
	flush()
	// The quickest moves of the actuators are a controller's answers, and would get gains that no furnace has.
	const sensorRidge, actuatorRidge = 3e-7, 3e-3 // for each row
	for i, rows := 0, products.At(n-1, n-1); i < n; i++ {
		ridge := sensorRidge
		if i%len(b.mean) >= m {
			ridge = actuatorRidge
		}
		products.SetSym(i, i, products.At(i, i)+ridge*rows)
	}
	var factors mat.Cholesky
	var gains mat.Dense
	if !factors.Factorize(products.SliceSym(0, n)) || factors.SolveTo(&gains, mat.DenseCopyOf(products).Slice(0, n, n, n+m)) != nil {
		return nil, errors.New("the signals are not independent of each other")
	}
	b.gains = mat.DenseCopyOf(gains.T())
	b.walk(func(row int, past, now []float64) {
		b.residuals[row] = floats.SubTo(make([]float64, m), now, b.predict(past))
	})
	return b, nil
}

// isFree is false for an actuator that only ever follows another, or the observer. Data cannot tell what that does.
func isFree(f *furnace.Furnace, actuator int) bool {
	name := f.Actuators[actuator].Name
	return name != furnace.BurnoutAir && name != furnace.BurnoutSpeed && (f.Fluidization == nil || actuator != f.Fluidization.Recirc)
}

func (b *blackBox) memory() int { return b.edges[len(b.edges)-1] }

// describe takes up those of some signals that move, and are there most of the time.
func (b *blackBox) describe(rows [][]float64, wanted func(int) bool) (taken []int) {
	for i := range rows[slices.Index(b.data.judged, true)] {
		values := present(rows, i)
		if mean, spread := stat.MeanStdDev(values, nil); wanted(i) && spread > 1e-6*math.Abs(mean) && float64(2*len(values))*b.data.step > 3600*b.data.hours(0, len(rows)) {
			taken, b.mean, b.spread = append(taken, i), append(b.mean, mean), append(b.spread, spread)
		}
	}
	return taken
}

// scale leaves a signal as it was while it is missing, and reports whether none is.
func (b *blackBox) scale(readings, positions, into []float64) (whole bool) {
	whole = true
	for k, i := range slices.Concat(b.sensors, b.actuators) {
		from := readings
		if k >= len(b.sensors) {
			from = positions
		}
		if math.IsNaN(from[i]) {
			whole = false
		} else {
			into[k] = (from[i] - b.mean[k]) / b.spread[k]
		}
	}
	return whole
}

// walk visits each row that is whole and has a past.
func (b *blackBox) walk(visit func(row int, past, now []float64)) {
	data, now := b.data, make([]float64, len(b.mean))
	h, past := history{slices.Clone(now)}, []float64(nil)
	for row := range data.rows() {
		if data.positions[row] == nil {
			h = h[:1]
			continue
		}
		if b.scale(data.readings[row], data.positions[row], now) && len(h) > b.memory() {
			past = b.past(h, past[:0])
			visit(row, past, now[:len(b.sensors)])
		}
		h = h[max(len(h)-b.memory(), 0):].add(now)
	}
}

func (b *blackBox) past(h history, into []float64) []float64 {
	last := len(h) - 1
	for k, edge := range b.edges[1:] {
		for i, sum := range h[last-b.edges[k]] {
			into = append(into, (sum-h[last-edge][i])/float64(edge-b.edges[k]))
		}
	}
	return append(into, 1)
}

func (b *blackBox) predict(past []float64) []float64 {
	next := make([]float64, len(b.sensors))
	for i := range next {
		next[i] = floats.Dot(b.gains.RawRowView(i), past)
	}
	return next
}

// rerun is a black box that takes up its data at some row, and meets the same waste under other control.
type rerun struct {
	*blackBox
	history    history
	row        int
	readings   []float64 // of this row, by sensor of the lumped furnace; NaN for one that it lacks
	scaled, at []float64
}

func (b *blackBox) rerun(row int) *rerun {
	r := &rerun{blackBox: b, row: row, scaled: make([]float64, len(b.mean))}
	r.history = history{slices.Clone(r.scaled)}
	for past := row - b.memory(); past < row; past++ {
		b.scale(b.data.readings[past], b.data.positions[past], r.scaled)
		r.history = r.history.add(r.scaled)
	}
	r.readings = slices.Repeat([]float64{math.NaN()}, len(b.data.readings[row]))
	for _, i := range b.sensors {
		r.readings[i] = b.data.readings[row][i]
	}
	return r
}

// advance ends a row in which the actuators had some mean positions, and gives the readings of the next.
func (r *rerun) advance(positions []float64) {
	const widest = 12 // spreads
	r.scale(r.readings, positions, r.scaled)
	r.history = r.history[1:].add(r.scaled)
	r.at = r.past(r.history, r.at[:0])
	r.row++
	for k, next := range r.predict(r.at) {
		if residuals := r.residuals[r.row]; residuals != nil {
			next += residuals[k]
		}
		r.readings[r.sensors[k]] = r.mean[k] + r.spread[k]*min(max(next, -widest), widest)
	}
}
