package replay

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/loops"
)

// shortestGap is how long all tags must be bad for the controller to start
// afresh. Below it, they are readings of bad quality.
const shortestGap = 10 * time.Second

// Historian replays a table of plant data in shadow. Between two samples it
// draws a line, or with hold keeps the first.
func Historian(table *plantdata.Table, m *Mapping, hold bool, o Options) (*Summary, error) {
	feeds, err := m.bind(table)
	if err != nil {
		return nil, err
	}
	h := historian{tally: newTally(FromHistorian, o), table: table, feeds: feeds, hold: hold}
	h.Notes = append(h.Notes, table.Notes...)
	h.configure(o)
	for _, s := range h.stretches() {
		if err := h.play(s); err != nil {
			return nil, err
		}
	}
	if h.Cycles == 0 {
		return nil, errors.New("the mapped columns have no good sample")
	}
	return h.finish()
}

// historian is a replay of a table under way.
type historian struct {
	*tally
	table  *plantdata.Table
	feeds  []feed
	hold   bool
	config cycle.Config
	period time.Duration // of a cycle
}

// configure also fits the sensors' checks to the samples: what is sampled
// slowly stands still for longer, and moves further at once.
func (h *historian) configure(o Options) {
	h.config = recording.Overlay{Strategy: o.Strategy, Arith: o.Arith}.On(o.Site.Control)
	f := h.config.Furnace
	h.config.StartAuto, h.period = false, time.Duration(f.Period*float64(time.Second))
	slower := float64(h.table.Period) / float64(h.period)
	if slower <= 1 {
		return
	}
	how := "interpolated"
	f.Sensors = slices.Clone(f.Sensors)
	for i := range f.Sensors {
		f.Sensors[i].FrozenAfter *= slower
		if h.hold {
			f.Sensors[i].Jump, how = f.Sensors[i].Jump*slower, "held"
		}
	}
	h.Notes = append(h.Notes, fmt.Sprintf("samples every %v are %s onto cycles of %v", h.table.Period, how, h.period))
}

// stretch is the rows between two gaps, both ends included.
type stretch struct{ first, last int }

func (h *historian) stretches() (all []stretch) {
	for row := range h.table.Rows() {
		if !slices.ContainsFunc(h.feeds, func(f feed) bool { return f.samples != nil && !f.stepwise && !math.IsNaN(f.samples[row]) }) {
			continue
		}
		if n := len(all) - 1; n >= 0 && time.Duration(row-all[n].last-1)*h.table.Period < shortestGap {
			all[n].last = row
		} else {
			all = append(all, stretch{row, row})
		}
	}
	return all
}

func (h *historian) play(s stretch) error {
	var names []string
	for _, f := range h.feeds {
		names = append(names, f.name)
	}
	controller, err := cycle.New(h.config, names, nil)
	if err != nil {
		return err
	}
	h.follow(controller)
	start, end := time.Duration(s.first)*h.table.Period, time.Duration(s.last+1)*h.table.Period
	h.Runs++
	if h.Runs > 1 {
		h.event(start, "restart", "", "after a gap in the data")
	}
	in, reset := cycle.Inputs{Readings: make([]hal.Reading, len(names))}, []cycle.Request{{Action: cycle.Reset}}
	for at := start; at < end; at += h.period {
		for i := range h.feeds {
			in.Readings[i] = h.read(&h.feeds[i], at)
		}
		record := controller.Step(in)
		in.Requests = nil
		if record.Mode == loops.Safe { // no operator is there to do it
			in.Requests = reset
		}
		if err := h.add(h.wallTime(at), at, record); err != nil {
			return err
		}
	}
	return nil
}

func (h *historian) wallTime(at time.Duration) time.Time {
	if h.table.Start.IsZero() {
		return time.Time{}
	}
	return h.table.Start.Add(at)
}

func (h *historian) read(f *feed, at time.Duration) hal.Reading {
	value := f.offset
	if f.samples != nil {
		row, age := int(at/h.table.Period), at%h.table.Period
		sample := f.samples[row]
		if !h.hold && !f.stepwise && row+1 < len(f.samples) && !math.IsNaN(f.samples[row+1]) {
			sample += (f.samples[row+1] - sample) * float64(age) / float64(h.table.Period)
		}
		value += f.scale * sample
	}
	if math.IsNaN(value) {
		return hal.Reading{Value: value, Quality: hal.Fault}
	}
	return hal.Reading{Value: value, Quality: hal.Good}
}
