package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/replay"
	"stoker/loops"
)

// Step is about the period that finer data are averaged to.
const Step = 10 * time.Second

// Switches names the columns that may say who drives, the best first. A column that is named takes their place.
func Switches(named string) []string {
	if named != "" {
		return []string{named}
	}
	return []string{"writing", hal.Enable}
}

// Cycles compares a controller's cycles as they come, from a recording or from the loop. Its memory
// is under 2 MB, and a hundred bytes for each batch.
type Cycles struct {
	On          string        // as in Switches
	Resample    time.Duration // in place of Step, unless 0
	MostBatches int           // beyond which the oldest are forgotten; 0 for no limit

	furnace *furnace.Furnace
	tally   *tally
	step    time.Duration

	run       *recording.Run
	places    []int // of the signals in that run's columns, and last of the switch; -1 for none
	testAlarm int
	fits      bool // some run has had the site's signals
	switched  bool // or the switch
	gaps      int

	number int64 // of the row that is being averaged
	row    row
	sums   []moments // by place; n is in s
}

// NewCycles starts a comparison on a furnace.
func NewCycles(f *furnace.Furnace) *Cycles { return &Cycles{furnace: f} }

// Add takes the next cycle. Of the entry it reads only the times, the mode, the values, the alarms, and what it says of its run.
func (c *Cycles) Add(e *recording.Entry) error {
	if e.NewRun {
		if err := c.begin(e.Run); err != nil {
			return err
		}
	}
	if e.Lost > 0 {
		c.gaps++
	}
	if number := int64(e.PlantTime / c.step); number > c.number {
		if c.number >= 0 {
			// Rows beyond the longest gap change nothing more.
			for range min(number-c.number, int64(longestGap/c.tally.step)+2) {
				c.endRow()
			}
		}
		at := float64(e.Time.UnixMilli()) / 1000
		if at <= c.row.at { // the clock was set back
			at = c.row.at + c.tally.step
		}
		c.number, c.row.at = number, at
	}
	for i, place := range c.places {
		if place >= 0 && !math.IsNaN(e.Values[place]) {
			sum := &c.sums[i]
			sum.n += c.run.Period
			sum.mean += (e.Values[place] - sum.mean) * (c.run.Period / sum.n)
		}
	}
	c.row.safe = c.row.safe || e.Mode == loops.Safe
	c.row.testing = c.row.testing || c.testAlarm >= 0 && e.Alarms[c.testAlarm]
	return nil
}

// begin finds the signals in a run's columns, which may differ from the last run's.
func (c *Cycles) begin(run *recording.Run) error {
	if c.tally != nil {
		c.gaps++
	} else if err := c.start(time.Duration(run.Period * float64(time.Second))); err != nil {
		return err
	}
	// A table of one row, in which each column holds its own place, finds the names as any table does.
	catalogue := &plantdata.Table{}
	for i, column := range run.Columns {
		catalogue.Columns = append(catalogue.Columns, plantdata.Column{Name: column.Name, Unit: column.Unit, Number: i + 1, Values: []float64{float64(i)}})
	}
	inputs, err := replay.NewMapping(c.furnace).Apply(catalogue)
	if err != nil {
		inputs = catalogue // it has some of them, under their own names
	}
	c.run, c.testAlarm, c.places = run, slices.Index(run.Alarms, "test_signal"), c.places[:0]
	for i, name := range c.tally.names {
		place := inputs.Values(name)
		c.tally.given[i], c.places = place != nil, append(c.places, int(append(place, -1)[0]))
	}
	on := -1
	if column := FindSwitch(catalogue, c.On); column != nil {
		on = int(column.Values[0])
	}
	c.places = append(c.places, on)
	if c.inOtherUnits(run) {
		c.places, c.tally.inOtherUnits = slices.Repeat([]int{-1}, len(c.places)), c.tally.inOtherUnits+1
	}
	c.fits, c.switched, c.tally.simulated = c.fits || err == nil, c.switched || on >= 0, c.tally.simulated || run.Simulated
	return nil
}

// inOtherUnits reports whether the site file has changed a unit since a run, which would look like a gain or a loss.
func (c *Cycles) inOtherUnits(run *recording.Run) bool {
	for i, unit := range c.tally.units {
		if place := c.places[i]; place >= 0 && unit != "" && cmp.Or(run.Columns[place].Unit, unit) != unit {
			return true
		}
	}
	return false
}

func (c *Cycles) start(period time.Duration) error {
	c.step = plantdata.Options{Resample: c.Resample, Finest: Step}.Coarsened(period)
	if c.step < period || c.step%period != 0 {
		return fmt.Errorf("--resample %v is not a whole multiple of the data's period, %v", c.step, period)
	}
	c.tally = newTally(c.furnace, c.step.Seconds())
	c.tally.dated = true
	c.number, c.sums = -1, make([]moments, len(c.tally.names)+1)
	c.row = row{at: math.Inf(-1), values: make([]float64, len(c.sums))}
	return nil
}

// endRow gives each signal the mean of its good values, if most are good.
func (c *Cycles) endRow() {
	r := &c.row
	for i, sum := range c.sums {
		r.values[i] = sum.mean
		if 2*sum.n <= c.tally.step*(1+1e-9) {
			r.values[i] = math.NaN()
		}
	}
	r.on = r.values[len(r.values)-1]
	c.tally.add(*r)
	if over := len(c.tally.batches) - c.MostBatches; c.MostBatches > 0 && over > 0 {
		c.tally.batches = slices.Delete(c.tally.batches, 0, over)
		c.tally.batches[0].opens = true
	}
	clear(c.sums)
	r.at, r.safe, r.testing = r.at+0.001, false, false // any empty rows that follow keep their order
}

// Result is the comparison of the cycles so far. More may be added after it.
func (c *Cycles) Result(source string) (*Result, error) {
	switch {
	case c.tally == nil:
		return nil, &TooShort{}
	case !c.fits:
		return nil, fmt.Errorf("%s lacks signals of this site, so it was recorded with another", source)
	case !c.switched:
		return nil, NoSwitch(source, c.On)
	}
	var notes []string
	if c.gaps > 0 {
		notes = append(notes, fmt.Sprintf("gaps in the recording, from restarts or lost cycles: %d", c.gaps))
	}
	return c.tally.result(notes)
}

// Recording compares all of the recording at a path. after, unless nil, follows each cycle with the share of the files that are done, and may stop it.
func (c *Cycles) Recording(path string, after func(done float64) error) (*Result, error) {
	files, err := recording.Open(path)
	if err != nil {
		return nil, err
	}
	opened := 0
	err = files.Walk(func(e *recording.Entry) error {
		if e.Opening != nil {
			opened++
		}
		if err := c.Add(e); err != nil || after == nil {
			return err
		}
		return after(float64(max(opened-1, 0)) / float64(len(files.Files)))
	})
	if err != nil {
		return nil, err
	}
	c.endRow()
	r, err := c.Result(path)
	if err == nil {
		r.Notes = slices.Insert(r.Notes, 0, files.Notes...)
	}
	return r, err
}

// FindSwitch returns the first of Switches that a table has, or nil.
func FindSwitch(table *plantdata.Table, named string) (on *plantdata.Column) {
	for _, name := range Switches(named) {
		column, _ := table.Column(name)
		on = cmp.Or(on, column)
	}
	return on
}

// NoSwitch is the error for data that have none of Switches.
func NoSwitch(source, named string) error {
	return fmt.Errorf("%s has no column %s: name with --on the one that is 1 while stoker drives", source, Switches(named)[0])
}
