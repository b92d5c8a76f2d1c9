package compare

import "math"

// mostBlocks bounds the memory of a period. At 10 s, one of 11 hours is cut into batches to the row, and one of 30 days to 11 minutes.
const mostBlocks = 4096

// moments sum up the good values of a measure.
type moments struct{ n, mean, squares float64 }

func (m *moments) merge(other moments) {
	if other.n == 0 {
		return
	}
	n, apart := m.n+other.n, other.mean-m.mean
	m.squares += other.squares + apart*apart*m.n*other.n/n
	m.n, m.mean = n, m.mean+apart*(other.n/n)
}

// period is the rows under one side that follow its settling. Its length is known only at its end,
// so it keeps them in blocks of equal size, which are joined in pairs when there are too many.
type period struct {
	side      int
	rows      int
	blockRows int
	starts    []float64 // by block: the time of its first row
	sums      []moments // by block, then by measure
	end       float64   // the time of the last row
}

func (p *period) restart(side int) {
	*p = period{side: side, blockRows: 1, starts: p.starts[:0], sums: p.sums[:0]}
}

// add takes a row's value of each measure.
func (p *period) add(at float64, values []float64) {
	if p.rows == mostBlocks*p.blockRows {
		p.halve(len(values))
	}
	if p.starts == nil { // all at once, or growing would leave several times as much garbage
		p.starts, p.sums = make([]float64, 0, mostBlocks), make([]moments, 0, mostBlocks*len(values))
	}
	if p.rows%p.blockRows == 0 {
		p.starts, p.sums = append(p.starts, at), append(p.sums, make([]moments, len(values))...)
	}
	last := p.sums[len(p.sums)-len(values):]
	for i, value := range values {
		if !math.IsNaN(value) {
			last[i].merge(moments{n: 1, mean: value})
		}
	}
	p.rows, p.end = p.rows+1, at
}

func (p *period) halve(measures int) {
	for k := range mostBlocks / 2 {
		p.starts[k] = p.starts[2*k]
		for i := range measures {
			pair := p.sums[2*k*measures+i]
			pair.merge(p.sums[(2*k+1)*measures+i])
			p.sums[k*measures+i] = pair
		}
	}
	p.starts, p.sums, p.blockRows = p.starts[:mostBlocks/2], p.sums[:mostBlocks/2*measures], 2*p.blockRows
}

// batch is some hours under one side.
type batch struct {
	side, rows int
	opens      bool      // it is the first of its period
	from, to   float64   // the times of its first and its last row, or of the next batch's first
	figures    []float64 // by measure; NaN unless most of its values are good
}

// batches have equal lengths. Only a short period has one under batchTime, and one too short has none.
func (p *period) batches(measures []measure, step float64) (all []batch) {
	if float64(p.rows)*step < shortestPeriod {
		return nil
	}
	blocks := len(p.starts)
	n := min(max(int(float64(p.rows)*step/batchTime), 1), blocks)
	for k := range n {
		first, next := k*blocks/n, (k+1)*blocks/n
		b := batch{side: p.side, rows: min(next*p.blockRows, p.rows) - first*p.blockRows, opens: k == 0, from: p.starts[first], to: p.end}
		if next < blocks {
			b.to = p.starts[next]
		}
		for i, m := range measures {
			var sum moments
			for block := first; block < next; block++ {
				sum.merge(p.sums[block*len(measures)+i])
			}
			switch {
			case 2*sum.n <= float64(b.rows):
				b.figures = append(b.figures, math.NaN())
			case m.spread:
				b.figures = append(b.figures, math.Sqrt(sum.squares/(sum.n-1)))
			default:
				b.figures = append(b.figures, sum.mean)
			}
		}
		all = append(all, b)
	}
	return all
}
