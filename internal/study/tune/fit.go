package tune

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// probeStep is that of the derivatives, in standard deviations of a parameter's prior.
	probeStep = 0.002
	// evidence is the share of its likelihood that the data counts for. No reduced model is true,
	// so its innovations are not independent, and would otherwise outweigh any prior within hours.
	evidence = 0.15
	// blockTime is a stretch of data that is about independent of the next, in s.
	blockTime = 3600.0
)

// loss is what an innovation adds to the negative log-likelihood, and its weight in a step. It is Student's, so an upset counts for little.
func loss(innovation float64) (cost, weight float64) {
	const freedom = 12.0
	weight = 1 / (1 + innovation*innovation/freedom)
	return -(freedom + 1) / 2 * math.Log(weight), (freedom + 1) / freedom * weight
}

// costs gives the negative log-likelihood of each block of the rows up to one.
func costs(p *predictor, data *series, from, to int) (blocks []float64) {
	innovations, logs := make([]float64, len(p.sensors)), logsOf(p.deviation)
	p.last = nil
	for row := data.settlingBefore(from); row < to; row++ {
		p.take(data, row, innovations)
		if row < from {
			continue
		}
		if (row-from)%data.blockRows() == 0 {
			blocks = append(blocks, 0)
		}
		for i, innovation := range innovations {
			if data.judged[row] && !math.IsNaN(data.readings[row][p.sensors[i].index]) {
				cost, _ := loss(innovation)
				blocks[len(blocks)-1] += cost + logs[i]
			}
		}
	}
	return blocks
}

func (s *series) blockRows() int { return int(blockTime / s.step) }

func logsOf(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = math.Log(v)
	}
	return logs
}

// fit finds the most probable parameters by Fisher's scoring, with the damping of Levenberg and Marquardt.
type fit struct {
	*family
	data    *series
	at      []float64
	damping float64

	information *mat.SymDense // of the data and the priors
	gradient    []float64     // of the cost
}

func newFit(m *family, data *series) *fit {
	f := &fit{family: m, data: data, at: make([]float64, len(m.parameters)), damping: 30}
	for i := range f.at {
		f.at[i] = m.parameters[i].confine(0)
	}
	return f
}

// cost is infinite where the physics allows no model.
func (f *fit) cost(at []float64, rows int) float64 {
	p, err := f.predictor(at, f.data.step)
	if err != nil {
		return math.Inf(1)
	}
	return evidence*floats.Sum(costs(p, f.data, 0, rows)) + floats.Dot(at, at)/2
}

// converge fits the first so many rows. Its first steps are long ones, and need only a part of them.
func (f *fit) converge(rows int, progress func(string)) error {
	const roughHours, roughSteps, fineSteps, enough = 9.0, 6, 4, 4.0
	taken := 0
	for _, stage := range []struct{ rows, steps int }{{min(f.data.rowAfter(roughHours), rows), roughSteps}, {rows, fineSteps}} {
		for range stage.steps {
			taken++
			progress(fmt.Sprintf("fitting %d numbers to %.0f hours: step %d of at most %d", len(f.at), f.data.hours(0, stage.rows), taken, roughSteps+fineSteps))
			gain, err := f.improve(stage.rows)
			if err != nil {
				return err
			}
			if gain < enough {
				break
			}
		}
	}
	return nil
}

// improve takes one step on the first so many rows, and returns by how much that has lowered the cost.
func (f *fit) improve(rows int) (gain float64, err error) {
	if err := f.differentiate(rows); err != nil {
		return 0, err
	}
	before := f.cost(f.at, rows)
	for range 8 {
		next := f.stepped()
		if after := f.cost(next, rows); after < before {
			f.at, f.damping = next, max(f.damping/4, 0.5)
			return before - after, nil
		}
		f.damping = max(8*f.damping, 1)
	}
	return 0, nil
}

// stepped holds a parameter that presses against its bound.
func (f *fit) stepped() []float64 {
	n := len(f.at)
	damped := mat.NewSymDense(n, nil)
	damped.CopySym(f.information)
	for i := range n {
		damping := f.damping
		if f.parameters[i].confine(f.at[i]-math.Copysign(1e-6, f.gradient[i])) == f.at[i] {
			damping = 1e12
		}
		damped.SetSym(i, i, damped.At(i, i)+damping)
	}
	var factors mat.Cholesky
	var step mat.VecDense
	next := slices.Clone(f.at)
	if factors.Factorize(damped) {
		_ = factors.SolveVecTo(&step, mat.NewVecDense(n, f.gradient)) // a held parameter makes it seem ill-conditioned
		const longest = 1.5                                           // standard deviations
		step.ScaleVec(1/max(mat.Norm(&step, math.Inf(1))/longest, 1), &step)
		for i := range next {
			next[i] = f.parameters[i].confine(next[i] - step.AtVec(i))
		}
	}
	return next
}

// differentiate runs a predictor for each parameter beside the present one, a block at a time.
func (f *fit) differentiate(rows int) error {
	n := len(f.at)
	predictors, failures := make([]*predictor, n+1), make([]error, n+1)
	inParallel(n+1, func(k int) {
		at := slices.Clone(f.at)
		if k < n {
			at[k] += probeStep
		}
		predictors[k], failures[k] = f.predictor(at, f.data.step)
	})
	if failures[n] != nil {
		return failures[n]
	}
	base := predictors[n]
	m, length := len(base.sensors), f.data.blockRows()
	widths := mat.NewDense(n, m, nil) // the derivatives of the logarithms of the innovations' deviations
	for k, p := range predictors[:n] {
		if failures[k] == nil {
			floats.SubTo(widths.RawRowView(k), logsOf(p.deviation), logsOf(base.deviation))
		}
	}
	widths.Scale(1/probeStep, widths)

	f.information, f.gradient = mat.NewSymDense(n, nil), slices.Clone(f.at)
	innovations := mat.NewDense(n+1, length*m, nil)
	for from := 0; from < rows; from += length {
		innovations.Zero()
		inParallel(n+1, func(k int) {
			for row := from; row < min(from+length, rows) && failures[k] == nil; row++ {
				predictors[k].take(f.data, row, innovations.RawRowView(k)[(row-from)*m:][:m])
			}
		})
		f.addBlock(innovations, widths, failures, f.data.judged[from:min(from+length, rows)])
	}
	for i := range n {
		f.information.SetSym(i, i, f.information.At(i, i)+1)
	}
	return nil
}

// addBlock turns the rows of innovations into derivatives, and adds what those tell. The last row is the present one.
func (f *fit) addBlock(innovations, widths *mat.Dense, failures []error, judged []bool) {
	n, m := widths.Dims()
	present := innovations.RawRowView(n)
	roots, counts := make([]float64, len(present)), make([]float64, m)
	for j, innovation := range present {
		if j/m < len(judged) && judged[j/m] && !math.IsNaN(innovation) {
			_, weight := loss(innovation)
			roots[j] = math.Sqrt(weight)
			counts[j%m]++
		}
	}
	for k := range n {
		slopes := innovations.RawRowView(k)
		for j, root := range roots {
			if root == 0 || failures[k] != nil {
				slopes[j] = 0
				continue
			}
			slopes[j] = root * (slopes[j] - present[j]) / probeStep
			f.gradient[k] += evidence * slopes[j] * root * present[j]
		}
		f.gradient[k] += evidence * floats.Dot(counts, widths.RawRowView(k))
	}
	f.information.SymRankK(f.information, evidence, innovations.Slice(0, n, 0, len(present)))
	for i, count := range counts {
		f.information.SymRankOne(f.information, evidence*count, widths.ColView(i))
	}
}

// inParallel calls do for 0 to n-1, on every core.
func inParallel(n int, do func(k int)) {
	var workers sync.WaitGroup
	var taken atomic.Int64
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for k := int(taken.Add(1)); k <= n; k = int(taken.Add(1)) {
				do(k - 1)
			}
		})
	}
	workers.Wait()
}
