// Package compare sets the time under stoker beside the time under the plant's own control.
//
// The waste wanders for hours, so the samples of a record are far from independent. Each figure is
// therefore taken once for each batch of several hours, and the batches are the samples.
package compare

import (
	"fmt"
	"math"

	"stoker/internal/furnace"
	"stoker/internal/study/plantdata"
)

// The two sides.
const (
	plant = iota
	stoker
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

	record  *record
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

	byBatch []float64
}

// Compare takes a table whose columns have the names of a site's inputs. Stoker drives in the rows in which on is not 0.
func Compare(f *furnace.Furnace, table *plantdata.Table, on []float64) (*Result, error) {
	record := newRecord(f, table, on)
	r := &Result{Schema: 1, Figures: []Figure{}, Notes: append([]string{}, table.Notes...), record: record}
	sides := [2]*Side{plant: &r.Plant, stoker: &r.Stoker}
	for _, p := range record.periods() {
		batches := p.split(record.step)
		r.batches = append(r.batches, batches...)
		side := sides[p.side]
		side.Hours, side.Periods, side.Batches = side.Hours+record.hours(p), side.Periods+1, side.Batches+len(batches)
	}
	for i, side := range sides {
		if side.Periods == 0 {
			return nil, fmt.Errorf("the data have no period of %g minutes under %s, with the furnace in operation", (settling+shortestPeriod)/60, sideNames[i])
		}
	}
	r.takeNotes()
	measures := record.measures()
	for _, m := range measures {
		figure, ok := m.judge(r.batches, len(measures))
		if !ok {
			r.Notes = append(r.Notes, m.name+" is left out: one side has no good values of it")
			continue
		}
		r.Figures = append(r.Figures, figure)
		r.Gain, r.Loss = r.Gain || figure.Verdict == Better, r.Loss || figure.Verdict == Worse
	}
	return r, nil
}

func (r *Result) takeNotes() {
	switch {
	case min(r.Plant.Batches, r.Stoker.Batches) < leastBatches:
		r.Notes = append(r.Notes, fmt.Sprintf("there are no confidence intervals: they take about %g hours under each", leastBatches*batchTime/3600))
	case min(r.Plant.Periods, r.Stoker.Periods) == 1:
		r.Notes = append(r.Notes, "one side ran in a single period, so a change in the waste or the load would look like a gain or a loss: alternate the two")
	}
	for side, seconds := range r.record.outages {
		if seconds > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("%.0f minutes under %s are left out, in which the furnace was out of operation", math.Ceil(seconds/60), sideNames[side]))
		}
	}
}
