// Package compare sets the time under stoker beside the time under the plant's own control.
//
// The waste wanders for hours, so the samples of a record are far from independent. Each figure is
// therefore taken once for each batch of several hours, and the batches are the samples.
//
// The first half hour of a period is left out, and so is a period with under an hour more. Spreads and travel are
// averaged as logarithms. The intervals are Welch's on the batches, widened for the correlation of one batch with
// the next, and hold for all figures at once. Mean steam, O2 and feed get a verdict only beyond 0.5 %.
package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/report"
)

// The two sides.
const (
	plant = iota
	stoker
	nobody = -1
)

var sideNames = [2]string{plant: "the plant's own control", stoker: "stoker"}

// The verdicts on a figure.
const (
	Better  = "better"
	Worse   = "worse"
	Higher  = "higher" // of a figure that is neither
	Lower   = "lower"
	Unclear = "no clear difference"
)

// Result is a comparison.
type Result struct {
	Schema int    `json:"schema"`
	Line   string `json:"line"`
	Source string `json:"source"`
	Plant  Side   `json:"plant"`
	Stoker Side   `json:"stoker"`
	// Gain says that some figure is better under stoker, and Loss that some is worse.
	Gain    bool     `json:"gain"`
	Loss    bool     `json:"loss"`
	Figures []Figure `json:"figures"`
	Notes   []string `json:"notes"`
	// Simulated is set if the data say that the furnace was. Only a recording can.
	Simulated bool `json:"simulated,omitempty"`

	tally   *tally
	batches []batch
}

// Side is the time that counts under one kind of control.
type Side struct {
	Hours   float64 `json:"hours"`
	Periods int     `json:"periods"`
	Batches int     `json:"batches"`
}

// Figure is one measure under both. Low and High bound Stoker less Plant. They hold for all figures at once, with 95 % confidence.
type Figure struct {
	Name    string   `json:"name"`
	Unit    string   `json:"unit"`
	Plant   float64  `json:"plant"`
	Stoker  float64  `json:"stoker"`
	Low     *float64 `json:"low"` // null with too few batches
	High    *float64 `json:"high"`
	Verdict string   `json:"verdict"`

	byBatch []float64 // NaN where a batch has none
}

// TooShort is the error for data in which a side has no period that counts.
type TooShort struct {
	Plant, Stoker Side
	Notes         []string // on the time that was left out
	Simulated     bool
}

func (e *TooShort) Error() string {
	side := stoker
	if e.Plant.Periods == 0 {
		side = plant
	}
	lack := fmt.Sprintf("the data have no period of %g minutes under %s, with the furnace in operation", (settling+shortestPeriod)/60, sideNames[side])
	return strings.Join(append([]string{lack}, e.Notes...), "; ")
}

// Compare takes a table whose columns have the names of a site's inputs. Stoker drives in the rows in which on is not 0,
// and is in safe where safe, which may be nil, is above 0.
func Compare(f *furnace.Furnace, table *plantdata.Table, on, safe []float64) (*Result, error) {
	t := newTally(f, table.Period.Seconds())
	columns := make([][]float64, len(t.names))
	for i, name := range t.names {
		columns[i] = table.Values(name)
		t.given[i] = columns[i] != nil
	}
	start, values := 0.0, slices.Repeat([]float64{math.NaN()}, len(columns))
	if !table.Start.IsZero() {
		start, t.dated = float64(table.Start.Unix()), true
	}
	for k := range on {
		for i, column := range columns {
			if column != nil {
				values[i] = column[k]
			}
		}
		t.add(row{at: start + float64(k)*t.step, on: on[k], safe: safe != nil && safe[k] > 0, values: values})
	}
	return t.result(table.Notes)
}

// result leaves the tally as it is. The notes are on the data.
func (t *tally) result(notes []string) (*Result, error) {
	r := &Result{Schema: 1, Figures: []Figure{}, Notes: append([]string{}, notes...), Simulated: t.simulated, tally: t}
	r.batches = slices.Concat(t.batches, t.open.batches(t.measures, t.step))
	for side, total := range [2]*Side{plant: &r.Plant, stoker: &r.Stoker} {
		*total = sumUp(r.batches, side, t.step)
	}
	switch {
	case r.Plant.Periods == 0 || r.Stoker.Periods == 0:
		return nil, &TooShort{r.Plant, r.Stoker, t.leftOut(), t.simulated}
	case min(r.Plant.Batches, r.Stoker.Batches) < leastBatches:
		r.Notes = append(r.Notes, fmt.Sprintf("there are no confidence intervals: they take about %g hours under each", leastBatches*batchTime/3600))
	case min(r.Plant.Periods, r.Stoker.Periods) == 1:
		r.Notes = append(r.Notes, "one side ran in a single period, so a change in the waste or the load would look like a gain or a loss: alternate the two")
	}
	r.Notes = append(r.Notes, t.leftOut()...)
	var offered []int
	for i, seen := range t.offered {
		if seen {
			offered = append(offered, i)
		}
	}
	for _, i := range offered {
		figure, ok := t.measures[i].judge(r.batches, i, len(offered))
		if !ok {
			r.Notes = append(r.Notes, figure.Title()+" is left out: one side has no good values of it")
			continue
		}
		r.Figures = append(r.Figures, figure)
		r.Gain, r.Loss = r.Gain || figure.Verdict == Better, r.Loss || figure.Verdict == Worse
	}
	return r, nil
}

func sumUp(batches []batch, side int, step float64) (s Side) {
	rows := 0
	for _, b := range batches {
		if b.side != side {
			continue
		}
		rows, s.Batches = rows+b.rows, s.Batches+1
		if b.opens {
			s.Periods++
		}
	}
	s.Hours = float64(rows) * step / 3600
	return s
}

// leftOut tells of the time that counts for nobody.
func (t *tally) leftOut() (notes []string) {
	note := func(seconds float64, which string) {
		if seconds > 60 {
			notes = append(notes, fmt.Sprintf("%.0f minutes %s", math.Ceil(seconds/60), which))
		} else if seconds > 0 {
			notes = append(notes, "1 minute "+strings.Replace(which, "are left", "is left", 1))
		}
	}
	for side, seconds := range t.outages {
		note(seconds, "under "+sideNames[side]+" are left out, in which the furnace was out of operation")
	}
	note(t.safe, fmt.Sprintf("in safe are left out, after %s: no figure shows what a trip costs", report.Count(t.trips, "trip")))
	note(t.testing, "with the test signal are left out")
	if t.inOtherUnits > 0 {
		notes = append(notes, "what was recorded in other units than the site's is left out: "+report.Count(t.inOtherUnits, "run"))
	}
	return notes
}

// Batch is some hours under one side, which give each figure once.
type Batch struct {
	Stoker bool    `json:"stoker"`
	From   float64 `json:"from"` // s, as Unix time if the data have dates
	To     float64 `json:"to"`
}

// Batches lists them in order of time.
func (r *Result) Batches() (all []Batch) {
	for _, b := range r.batches {
		all = append(all, Batch{b.side == stoker, b.from, b.to})
	}
	return all
}

// ByBatch has a value for each of the result's Batches, or NaN.
func (f *Figure) ByBatch() []float64 { return f.byBatch }
