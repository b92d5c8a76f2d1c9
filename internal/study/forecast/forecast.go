package forecast

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stoker/linmodel/ident"
)

// Plan says how the inputs move. Those that it does not name rest at their offsets.
type Plan struct {
	Levels map[string][]Level // by input, in order of time; the first also holds before its time
	Steps  map[string]float64 // added at time 0 to an input, or as a disturbance to an output
	Length float64            // 0 for until the outputs have settled
	Every  float64            // between rows; 0 for a round figure that gives about Rows of them
	Rows   int
}

// Level is a value from a time on.
type Level struct{ Time, Value float64 }

// Forecast is the planned inputs and every output, at each time.
type Forecast struct {
	Time    []float64
	Inputs  []Signal
	Outputs []Signal
}

// Signal is a column of a forecast.
type Signal struct {
	Name   string    `json:"-"`
	Unit   string    `json:"unit,omitempty"`
	Before float64   `json:"before"`           // at rest, before time 0
	Band   float64   `json:"band95,omitempty"` // half the width; 0 if the file says nothing of noise
	Values []float64 `json:"values"`
}

const (
	fineRows = 200_000 // a change takes one of them, so they must be short
	mostRows = 2_000_000
)

// Run forecasts. Every error is a mistake in the plan.
func Run(f ident.File, p Plan) (*Forecast, error) {
	if err := p.check(f); err != nil {
		return nil, err
	}
	if p.Length == 0 {
		const shortest = 10
		ample, err := Plan{p.Levels, p.Steps, p.end() + Settling(f) + shortest, 0, fineRows / 10}.run(f)
		if err != nil {
			return nil, err
		}
		p.Length = max(ample.settled(f), p.end(), shortest)
	}
	return p.run(f)
}

func (p Plan) run(f ident.File) (*Forecast, error) {
	g, err := p.grid(f)
	if err != nil {
		return nil, err
	}
	given, forecast := map[string][]float64{}, &Forecast{Inputs: []Signal{}}
	for _, input := range Inputs(f) {
		if _, stepped := p.Steps[input.Name]; stepped || len(p.Levels[input.Name]) > 0 {
			given[input.Name] = g.held(input.Offset, p.Levels[input.Name], p.Steps[input.Name])
			forecast.Inputs = append(forecast.Inputs, g.signal(input.Name, input.Unit, given[input.Name], 0))
		}
	}
	for name, size := range p.Steps {
		if gives(f, name) {
			given[name] = g.held(0, nil, size)
		}
	}
	signals, band := simulate(f, given, g.fineRows(), g.period()), bands(f)
	for _, m := range f.Models {
		values := signals[m.Output]
		if k := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); k >= 0 {
			return nil, fmt.Errorf("at %.0f s, the inputs are out of the range in which %s has a value", float64(max(k-1, 0))*g.period(), m.Output)
		}
		forecast.Outputs = append(forecast.Outputs, g.signal(m.Output, m.Unit, values, band[m.Output]))
	}
	for k := range g.rows {
		forecast.Time = append(forecast.Time, float64(k)*g.every)
	}
	return forecast, nil
}

func (p Plan) check(f ident.File) error {
	var names []string
	for _, input := range Inputs(f) {
		names = append(names, input.Name)
	}
	planned := slices.AppendSeq(slices.Collect(maps.Keys(p.Levels)), maps.Keys(p.Steps))
	slices.Sort(planned)
	for _, name := range planned {
		if !slices.Contains(names, name) && (p.Levels[name] != nil || !gives(f, name)) {
			return fmt.Errorf("the model has no input %q; it takes %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

// grid is a forecast's rows, each of which is simulated in finer ones. One more fine row, at rest, comes first.
type grid struct {
	rows, fine int
	every      float64
}

func (g grid) period() float64 { return g.every / float64(g.fine) }
func (g grid) fineRows() int   { return (g.rows-1)*g.fine + 2 }

func (p Plan) grid(f ident.File) (grid, error) {
	own := f.Period()
	g := grid{every: cmp.Or(p.Every, roundTime(p.Length/float64(max(p.Rows, 1))))}
	if own > 0 {
		whole := max(math.Round(g.every/own), 1) * own
		if p.Every > 0 && math.Abs(whole/p.Every-1) > 1e-3 {
			return g, fmt.Errorf("the model is a difference equation, so its rows must be a multiple of %g s apart", own)
		}
		g.every = whole
	}
	rows := max(math.Ceil(p.Length/g.every-1e-9), 1)
	fine := math.Ceil(fineRows / rows)
	if own > 0 {
		fine = math.Round(g.every / own)
	}
	if !(rows*fine <= mostRows) {
		return g, fmt.Errorf("%g s in steps of %g s is more than %d steps; forecast a shorter time or fewer rows", p.Length, g.every/fine, mostRows)
	}
	g.rows, g.fine = int(rows)+1, int(fine)
	return g, nil
}

// end is the time of the plan's last level.
func (p Plan) end() (last float64) {
	for _, levels := range p.Levels {
		for _, level := range levels {
			last = max(last, level.Time)
		}
	}
	return last
}

// settled is when the outputs that no model takes have come within 0.5% of their move, for good.
func (c *Forecast) settled(f ident.File) (time float64) {
	for _, s := range c.Outputs {
		taken := slices.ContainsFunc(f.Models, func(m ident.Model) bool {
			return slices.ContainsFunc(m.Inputs(), func(input ident.Input) bool { return input.Name == s.Name })
		})
		last, move := len(s.Values)-1, max(slices.Max(s.Values), s.Before)-min(slices.Min(s.Values), s.Before)
		for k, v := range s.Values[:last] {
			if !taken && math.Abs(v-s.Values[last]) > 0.005*move+1e-9*math.Abs(v) {
				time = max(time, c.Time[k+1])
			}
		}
	}
	return time
}

// roundTime is the next time up that a clock shows as a round one.
func roundTime(seconds float64) float64 {
	for _, round := range []float64{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800} {
		if seconds <= round {
			return round
		}
	}
	return math.Ceil(seconds/3600) * 3600
}

// held spreads levels and a step over the fine rows.
func (g grid) held(value float64, levels []Level, step float64) []float64 {
	if len(levels) > 0 {
		value = levels[0].Value
	}
	values := make([]float64, g.fineRows())
	values[0] = value
	for k := range values[1:] {
		for len(levels) > 0 && levels[0].Time <= (float64(k)+1e-6)*g.period() {
			value, levels = levels[0].Value, levels[1:]
		}
		values[k+1] = value + step
	}
	return values
}

func (g grid) signal(name, unit string, fine []float64, band float64) Signal {
	s := Signal{Name: name, Unit: unit, Before: fine[0], Band: band}
	for k := range g.rows {
		s.Values = append(s.Values, fine[1+k*g.fine])
	}
	return s
}
