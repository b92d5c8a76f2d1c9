package recording

import (
	"fmt"
	"math"
	"slices"
	"time"

	"stoker/internal/study/plantdata"
)

// longestGap bounds the empty rows that stand for one gap in a table.
const longestGap = 3600

// columns returns every column that some file of the recording has.
func (r *Recording) columns() ([]Column, error) {
	var all []Column
	w := walk{Recording: &Recording{}} // the Walk that follows takes the notes
	for _, path := range r.Files {
		file, opening, err := w.open(path)
		if err != nil {
			return nil, err
		} else if file == nil {
			continue
		}
		file.Close()
		for _, c := range opening.Run.Columns {
			if !slices.ContainsFunc(all, func(known Column) bool { return known.Name == c.Name }) {
				all = append(all, c)
			}
		}
	}
	if all == nil {
		return nil, r.Walk(func(*Entry) error { return nil }) // which says why
	}
	return all, nil
}

// choose returns the columns that names ask for, in that order, as
// [plantdata.Table.Column] finds them.
func choose(all []Column, names ...string) ([]plantdata.Column, error) {
	var catalogue plantdata.Table
	for i, c := range all {
		catalogue.Columns = append(catalogue.Columns, plantdata.Column{Name: c.Name, Unit: c.Unit, Number: i + 1})
	}
	var chosen []plantdata.Column
	for _, name := range names {
		column, err := catalogue.Column(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, *column)
	}
	return chosen, nil
}

// places returns where a run keeps each of some columns, or -1.
func (r *Run) places(columns []plantdata.Column) []int {
	places := make([]int, len(columns))
	for i, wanted := range columns {
		places[i] = slices.IndexFunc(r.Columns, func(c Column) bool { return c.Name == wanted.Name })
	}
	return places
}

// ReadTable reads a recording as plant data, in plant time. Bad quality is
// NaN, and a restart or a loss leaves rows of NaN. If the options ask for no
// columns, it keeps the sensors and the positions. Of the other options only
// Resample, Period and Finest apply, and each averages to a longer period.
func ReadTable(path string, o plantdata.Options) (*plantdata.Table, error) {
	recording, err := Open(path)
	if err != nil {
		return nil, err
	}
	all, err := recording.columns()
	if err != nil {
		return nil, err
	}
	o.Resample = max(o.Resample, o.Period)
	t := tabulator{options: o}
	t.Columns, err = tableColumns(all, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := recording.Walk(t.add); err != nil {
		return nil, err
	}
	t.Notes = recording.Notes
	if t.gaps > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("gaps in the recording, from restarts or lost cycles: %d", t.gaps))
	}
	if t.resample == t.Period {
		return &t.Table, nil
	}
	if t.averaged == nil || time.Duration(t.Rows())*t.Period >= t.resample {
		err = t.average()
	}
	if err != nil {
		return nil, err
	}
	t.averaged.Notes = t.Notes
	return t.averaged, nil
}

func tableColumns(all []Column, o plantdata.Options) ([]plantdata.Column, error) {
	names := slices.Clone(o.Columns)
	for _, c := range all {
		if c.Measured && len(o.Columns) == 0 || slices.Contains(o.Optional, c.Name) {
			names = append(names, c.Name)
		}
	}
	columns, err := choose(all, names...)
	slices.SortFunc(columns, func(a, b plantdata.Column) int { return a.Number - b.Number })
	return slices.CompactFunc(columns, func(a, b plantdata.Column) bool { return a.Number == b.Number }), err
}

// tabulator puts entries on a table's grid.
type tabulator struct {
	plantdata.Table
	options  plantdata.Options
	resample time.Duration
	averaged *plantdata.Table // the rows that have left Table, so that a long recording is never held whole
	places   []int
	last     time.Duration
	gaps     int
}

func (t *tabulator) add(e *Entry) error {
	if t.Period == 0 {
		t.Start, t.Period, t.last = e.Time, e.Run.period(), -e.Run.period()
		t.resample = t.options.Coarsened(t.Period)
	} else if e.Run.period() != t.Period {
		return fmt.Errorf("the recording's period changes from %v to %v at %s: move the files of one period to a directory of their own",
			t.Period, e.Run.period(), e.Time.Format(time.RFC3339))
	}
	empty := int(min((e.PlantTime-t.last)/t.Period-1, longestGap))
	if empty > 0 {
		t.gaps++
	}
	if e.NewRun {
		t.places = e.Run.places(t.Columns)
		if empty > 0 {
			empty = max(empty, 2*int(min(t.resample/t.Period, longestGap))) // so that averaging keeps the break
		}
	}
	for i, place := range t.places {
		values := &t.Columns[i].Values
		for range empty {
			*values = append(*values, math.NaN())
		}
		*values = append(*values, e.value(place))
	}
	t.last = e.PlantTime
	const rowsAtOnce = 1000
	if t.resample != t.Period && time.Duration(t.Rows()/rowsAtOnce)*t.Period >= t.resample {
		return t.average()
	}
	return nil
}

// average leaves only the rows that do not fill a longer one.
func (t *tabulator) average() error {
	means, err := t.Resample(t.resample)
	if err != nil {
		return err
	}
	used := means.Rows() * int(t.resample/t.Period)
	for i := range t.Columns {
		t.Columns[i].Values = slices.Delete(t.Columns[i].Values, 0, used)
		if t.averaged != nil {
			means.Columns[i].Values = append(t.averaged.Columns[i].Values, means.Columns[i].Values...)
		}
	}
	t.averaged = means
	return nil
}

func (r *Row) value(place int) float64 {
	if place < 0 {
		return math.NaN()
	}
	return r.Values[place]
}
