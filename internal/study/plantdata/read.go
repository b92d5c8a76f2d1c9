package plantdata

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"stoker/internal/store/bounded"
)

// LargestFile limits a file, both as it is stored and unpacked.
const LargestFile = 16 * bounded.GiB

// The other limits of a file.
const (
	maxLineBytes   = 4 << 20
	maxQuotedLines = 20
	maxSeries      = 100_000
	maxValues      = 100_000_000 // kept while reading, and on the grid
	stampCost      = 6           // the values whose room one time takes
)

// ReadFile reads the file at path. Errors begin with the path.
func ReadFile(path string, o Options) (*Table, error) {
	f, err := bounded.Open(path, LargestFile)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := Read(f, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

// Read reads plant data. Every error is one of the file or the options.
func Read(r io.Reader, o Options) (*Table, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	in := bufio.NewReader(r)
	book, err := openWorkbook(in, o)
	if err != nil {
		return nil, err
	} else if book != nil {
		return readWorkbook(book, o)
	}
	opened := false
	return readSeries(func() (*Sheet, error) {
		if opened {
			if err := rewind(r); err != nil {
				return nil, err
			}
			in.Reset(r)
		}
		opened = true
		return openTextSheet(in, o)
	}, o)
}

func rewind(r io.Reader) error {
	file, canSeek := r.(io.Seeker)
	if !canSeek {
		return errors.ErrUnsupported
	}
	_, err := file.Seek(0, io.SeekStart)
	return err
}

// readSeries reads a sheet. If that fails or times repeat, there may be labels that
// only the whole of it shows: it then looks for those, and with any reads it again.
func readSeries(open func() (*Sheet, error), o Options) (*Table, error) {
	sheet, err := open()
	if err != nil {
		return nil, err
	}
	t, failure := readTable(sheet, o, nil)
	if failure == nil && !sheet.repeats {
		return t, nil
	}
	var labels []int
	if sheet, err := open(); err == nil {
		labels = sheet.surveyLabels(o)
	}
	if labels == nil {
		return t, failure
	}
	sheet, err = open()
	if err != nil {
		return nil, err
	}
	return readTable(sheet, o, labels)
}

func readTable(sheet *Sheet, o Options, labels []int) (*Table, error) {
	c, err := collect(sheet, o, labels)
	if err != nil {
		return nil, err
	}
	if err := c.dropUseless(); err != nil {
		return nil, err
	}
	t, err := c.table()
	if err != nil || o.Coarsened(t.Period) == t.Period {
		return t, err
	}
	return t.Resample(o.Coarsened(t.Period))
}

// table puts the collected signals on one grid.
func (c *collector) table() (*Table, error) {
	zone, _ := time.LoadLocation(c.o.TimeZone) // checked with the options
	clocks, err := c.settleClocks(zone)
	if err != nil {
		return nil, err
	}
	rhythms := map[*clock]rhythm{}
	for _, k := range clocks {
		rhythms[k] = rhythmOf(k.sampleTimes())
	}
	var traces []trace
	for _, g := range c.kept {
		traces = append(traces, newTrace(g, rhythms))
	}
	g, err := newGrid(traces, clocks, c.o)
	if err != nil {
		return nil, err
	}
	t := &Table{Period: g.period}
	if clocks[0].dated {
		t.Start = wallTime(g.start).In(zone)
	}
	var held []Column
	for i, tr := range traces {
		column := tr.Column
		column.Values, traces[i].values = g.place(tr), nil
		t.Columns = append(t.Columns, column)
		if !tr.periodic && g.hold == 0 {
			held = append(held, column)
		}
	}
	if held != nil {
		c.notes.say("taken as logged on change: %s; a value stands until the next, unless nothing is logged for %v (--hold changes that)", listNames(held), g.silence)
	}
	c.noteGaps(t)
	t.Notes = c.notes.list()
	if c.o.Bridge {
		t.Bridge()
	}
	return t, nil
}

// settleClocks gives the kept signals' clocks their true times, in order.
func (c *collector) settleClocks(zone *time.Location) ([]*clock, error) {
	order, err := c.calendar.order(c.o.DateOrder)
	if err != nil {
		return nil, err
	}
	var clocks []*clock
	for _, g := range c.kept {
		if k := g.clock; k.times == nil {
			if err := k.resolve(order, c.o.Period, &c.notes); err != nil {
				return nil, err
			}
			clocks = append(clocks, k)
			if k.dated != clocks[0].dated {
				return nil, fmt.Errorf("line %d: only some of the tags' times have a date", k.line(0))
			}
			c.notes.merge("rows without a readable time were dropped", k.unread)
		}
	}
	c.undoSummerTime(clocks, zone)
	for _, k := range clocks {
		if err := k.sort(&c.notes); err != nil {
			return nil, err
		}
		for i := 1; i < len(k.times); i++ {
			if k.times[i] == k.times[i-1] {
				c.repeats = true
				c.notes.add("samples that repeat a time were averaged", int(k.line(i)), k.format(i, zone))
			}
		}
	}
	for _, g := range c.kept {
		if err := g.checkOneSeries(); err != nil {
			return nil, err
		}
	}
	return clocks, nil
}

func (c *collector) undoSummerTime(clocks []*clock, zone *time.Location) {
	shuffled := map[*clock][]int{}
	for _, k := range clocks {
		shuffled[k] = k.shuffledHours()
		if shuffled[k] != nil {
			c.notes.say("the hour that repeats at the end of summer time was left out, because its two passes are mixed")
		}
	}
	for _, g := range c.kept {
		for _, row := range shuffled[g.clock] {
			g.Values[row] = math.NaN()
		}
	}
	if c.o.TimeZone != "" {
		for _, k := range clocks {
			if k.local {
				k.inZone(zone)
			}
		}
		return
	}
	for _, hour := range slices.Backward(repeatedHours(clocks)) {
		c.notes.say("the hour from %s comes twice: taken as the end of summer time, so later times are an hour on (--time-zone gives true times)", wallTime(hour).Format("2006-01-02 15:04"))
		for _, k := range clocks {
			k.unfold(hour)
		}
	}
}

// sampleTimes returns the times without those at which the logger stopped.
func (k *clock) sampleTimes() (times []time.Duration) {
	for i, row := range k.rows {
		if _, stop := slices.BinarySearch(k.stops, row); !stop {
			times = append(times, k.times[i])
		}
	}
	return times
}

func (k *clock) format(i int, zone *time.Location) string {
	if !k.dated {
		return k.times[i].String()
	}
	return wallTime(k.times[i]).In(zone).Format(time.DateTime)
}

func (c *collector) noteGaps(t *Table) {
	broken := make([]bool, t.Rows())
	for _, column := range t.Columns {
		for row, v := range column.Values {
			broken[row] = broken[row] || math.IsNaN(v)
		}
	}
	var rows, gaps int
	for row, is := range broken {
		if is {
			rows++
			if row == 0 || !broken[row-1] {
				gaps++
			}
		}
	}
	if rows > 0 {
		c.notes.say("rows of %v that lack a value: %d of %d; gaps: %d", t.Period, rows, t.Rows(), gaps)
	}
}
