package recording

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"stoker/internal/study/plantdata"
	"stoker/loops"
)

// TimeLayout is RFC 3339 with milliseconds, as in telemetry.
const TimeLayout = "2006-01-02T15:04:05.000Z07:00"

// CSV writes cycles as text: time, plant_time in seconds, the values to seven
// digits, and the mode. What is missing or bad is an empty cell.
type CSV struct {
	to   *bufio.Writer
	line []byte
}

// NewCSV writes the header. An error shows at Write or Flush.
func NewCSV(to io.Writer, columns []string) *CSV {
	c := &CSV{to: bufio.NewWriterSize(to, 64<<10)}
	_ = csv.NewWriter(c.to).Write(slices.Concat([]string{"time", "plant_time"}, columns, []string{"mode"})) // it shares the buffer
	return c
}

// Write adds a row. A zero time leaves its cell empty.
func (c *CSV) Write(at time.Time, plantTime time.Duration, values []float64, mode loops.Mode) error {
	line := c.line[:0]
	if !at.IsZero() {
		line = at.AppendFormat(line, TimeLayout)
	}
	line = strconv.AppendFloat(append(line, ','), float64(plantTime.Milliseconds())/1000, 'f', -1, 64)
	for _, v := range values {
		line = append(line, ',')
		if !math.IsNaN(v) {
			line = strconv.AppendFloat(line, v, 'g', -1, 32)
		}
	}
	c.line = append(append(append(line, ','), mode.String()...), '\n')
	_, err := c.to.Write(c.line)
	return err
}

// Flush ends the text.
func (c *CSV) Flush() error { return c.to.Flush() }

// Selection is the part of a recording to export.
type Selection struct {
	Columns  []string // none for all
	From, To Moment   // To is not included
}

// Moment is a wall time or a plant time. The zero value sets no limit.
type Moment struct {
	Wall  time.Time
	Plant *time.Duration
}

// UnmarshalText reads a time such as 2026-03-01T14:00:00Z, a local date with
// or without a time of day, or a plant time such as 90m.
func (m *Moment) UnmarshalText(text []byte) error {
	if d, err := time.ParseDuration(string(text)); err == nil && d >= 0 {
		*m = Moment{Plant: &d}
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		if wall, err := time.ParseInLocation(layout, string(text), time.Local); err == nil {
			*m = Moment{Wall: wall}
			return nil
		}
	}
	return fmt.Errorf("%q is neither a time such as 2026-03-01T14:00 nor a plant time such as 90m", text)
}

// reached reports whether an entry is at or after the moment, if that is set.
func (m Moment) reached(e *Entry, ifUnset bool) bool {
	switch {
	case m.Plant != nil:
		return e.PlantTime >= *m.Plant
	case !m.Wall.IsZero():
		return !e.Time.Before(m.Wall)
	}
	return ifUnset
}

// resolve returns the selection's columns, beside those that every export has.
func (s Selection) resolve(all []Column) ([]plantdata.Column, error) {
	var names []string
	for _, name := range s.Columns {
		if name != "time" && name != "plant_time" && name != "mode" {
			names = append(names, ownNames(all, name)...)
		}
	}
	if len(s.Columns) == 0 {
		for _, c := range all {
			names = append(names, c.Name)
		}
	}
	return choose(all, names...)
}

// ownNames turns a name by role, such as feed_position, into those of all the columns that it stands for.
func ownNames(all []Column, name string) (names []string) {
	for _, c := range all {
		if c.Name == name {
			return []string{name}
		}
		if c.ByRole == name && name != "" {
			names = append(names, c.Name)
		}
	}
	if names == nil {
		return []string{name}
	}
	return names
}

// Export writes a selection as CSV. It writes nothing if the selection is wrong or empty.
func (r *Recording) Export(to io.Writer, s Selection) error {
	all, err := r.columns()
	if err != nil {
		return err
	}
	x := export{Selection: s}
	x.columns, err = s.resolve(all)
	if err != nil {
		return err
	}
	var names []string
	for _, c := range x.columns {
		names = append(names, c.Name)
	}
	x.out = NewCSV(to, names)
	err = r.Walk(x.add)
	if x.rows > 0 {
		return cmp.Or(err, x.out.Flush())
	}
	return cmp.Or(err, fmt.Errorf("no cycle is in that range: the recording runs from %s to %s, which is %v of plant time",
		x.start.Format(time.RFC3339), x.end.Format(time.RFC3339), x.length))
}

// export is an Export under way.
type export struct {
	Selection
	out     *CSV
	columns []plantdata.Column
	places  []int
	values  []float64
	rows    int

	start, end time.Time // of the whole recording
	length     time.Duration
}

func (x *export) add(e *Entry) error {
	x.start, x.end, x.length = cmp.Or(x.start, e.Time), e.Time, e.PlantTime
	if e.NewRun {
		x.places = e.Run.places(x.columns)
	}
	if !x.From.reached(e, true) || x.To.reached(e, false) {
		return nil
	}
	x.rows, x.values = x.rows+1, x.values[:0]
	for _, place := range x.places {
		x.values = append(x.values, e.value(place))
	}
	return x.out.Write(e.Time, e.PlantTime, x.values, e.Mode)
}
