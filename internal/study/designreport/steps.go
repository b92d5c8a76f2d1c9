package designreport

import (
	"fmt"
	"math"
	"slices"

	"stoker/internal/furnace"
	"stoker/internal/study/chart"
	"stoker/internal/study/report"
	"stoker/loops"
)

const (
	shortestStep, longestStep = 1800.0, 6 * 3600.0 // s that a step is followed for
	settledWithin             = 0.1                // of the step
	stepPoints                = 800
)

// response is the closed loop after a step of one setpoint. Its values are in the units of the lumped furnace.
type response struct {
	loops.Step
	trend *report.Trend // each held output and its setpoint, and then each actuator's position

	start, end float64 // of the stepped output
	target     float64
	overshoot  float64 // as a share of the step
	unsettled  float64 // s at which the output was last away from the target
}

// held lists the setpoints of the lumped furnace that its model has an output for.
func held(f *furnace.Furnace) (setpoints []int) {
	for i, sp := range f.Setpoints {
		if f.Output(sp.Name) >= 0 {
			setpoints = append(setpoints, i)
		}
	}
	return setpoints
}

// stepSize is a change that an operator might make. Steam goes down, since the design point is full load.
func stepSize(sp *furnace.Setpoint) float64 {
	by := 0.05 * sp.Nominal
	switch sp.Role {
	case furnace.Steam:
		by = -by
	case furnace.O2:
		by = 0.5
	case furnace.FurnaceTemp, furnace.BedTemp:
		by = 10
	}
	if to := sp.Nominal + by; to < sp.Min || to > sp.Max {
		return -by
	}
	return by
}

func (d *Design) respond(setpoint int) (*response, error) {
	f := d.Control.Furnace.Lumped
	seconds := shortestStep
	if len(d.Report.Poles) > 0 {
		seconds = min(max(5*math.Abs(d.Report.Poles[0].TimeConstant), shortestStep), longestStep)
	}
	r := &response{trend: report.NewTrend(2 * stepPoints)}
	r.Step = loops.Step{Setpoint: setpoint, By: stepSize(&f.Setpoints[setpoint]), Seconds: seconds, Fixed: d.Report.Fixed != nil}
	setpoints, stepped := held(f), f.Output(f.Setpoints[setpoint].Name)
	var values []float64
	return r, d.Control.Tuning.Respond(d.Report.Strategy, f, r.Step, func(at float64, now *loops.Inputs) {
		values = values[:0]
		for _, i := range setpoints {
			values = append(values, now.Estimate.Output[f.Output(f.Setpoints[i].Name)], now.Setpoints[i].Value)
		}
		values = append(values, now.Positions...)
		r.trend.Add(at/60, values)
		r.end = now.Estimate.Output[stepped]
		if at == 0 {
			r.start, r.target = r.end, now.Setpoints[setpoint].Value+r.By
		}
		beyond := (r.end - r.target) / r.By
		r.overshoot = max(r.overshoot, beyond)
		if !(math.Abs(beyond) <= settledWithin) {
			r.unsettled = at
		}
	})
}

// settled allows for a swing that only passes through the target as the time runs out.
func (r *response) settled() bool { return r.unsettled < 0.8*r.Seconds }

// signal is a setpoint of the lumped furnace as the plant knows it.
func (d *Design) signal(setpoint int) (title, unit string, own furnace.Conversion) {
	f := d.Control.Furnace
	sp := &f.Lumped.Setpoints[setpoint]
	output, own := f.OwnOutput(f.Model.Outputs()[f.Output(sp.Name)])
	return report.NewWords(f).Title(output.Name), output.Unit, own
}

func (d *Design) stepSections() ([]report.Section, error) {
	sections := []report.Section{{
		Title: "Step responses", Table: [][]string{{"setpoint", "step", "settles within 10% in", "overshoot", "error at the end"}},
		Text: []string{"Each setpoint is changed alone, along its ramp. The strategy runs on the controller's model, within the actuators' ranges and speeds, " +
			"with a perfect observer and without the supervisor. A real furnace follows less well: stoker sim shows how much."},
	}}
	offset := false
	for _, setpoint := range held(d.Control.Furnace.Lumped) {
		r, err := d.respond(setpoint)
		if err != nil {
			return nil, err
		}
		title, unit, own := d.signal(setpoint)
		step, settles := fmt.Sprintf("%+.3g %s", r.By/own.Scale, unit), "not in "+report.Duration(r.Seconds)
		if r.settled() {
			settles = report.Duration(r.unsettled)
		}
		offset = offset || !r.settled() && !Unstable(d.Report)
		sections[0].Table = append(sections[0].Table,
			[]string{title, step, settles, fmt.Sprintf("%.0f%%", 100*r.overshoot), fmt.Sprintf("%.0f%% of the step", 100*math.Abs((r.end-r.target)/r.By))})
		sections = append(sections, report.Section{Title: title + " " + step, Charts: d.stepCharts(r)})
	}
	if offset {
		sections[0].Text = append(sections[0].Text, "A value comes to rest beside its setpoint if the strategy holds a reading that only stands for it, as one probe does for the depth of the whole bed.")
	}
	return sections, nil
}

// stepCharts puts the stepped output first, and leaves out the time in which nothing more happens to it.
func (d *Design) stepCharts(r *response) (charts []chart.Chart) {
	f, x := d.Control.Furnace.Lumped, r.trend.X()
	shown, _ := slices.BinarySearch(x, max(4*r.unsettled, shortestStep)/60)
	values := func(signal int, convert func(float64) float64) chart.Values {
		all := r.trend.Values(signal)[:shown]
		for k, value := range all {
			all[k] = furnace.Significant(convert(value), 6) // or a chart would magnify the rounding of a steady value
		}
		return all
	}
	blank := chart.Chart{XUnit: "min", X: x[:shown], Group: fmt.Sprint("step ", r.Setpoint)}
	setpoints := held(f)
	for k, setpoint := range setpoints {
		c := blank
		var own furnace.Conversion
		c.Title, c.Unit, own = d.signal(setpoint)
		c.Series = []chart.Series{{Name: "model", Values: values(2*k, own.Own)}, {Name: "setpoint", Role: chart.Reference, Values: values(2*k+1, own.Own)}}
		place := len(charts)
		if setpoint == r.Setpoint {
			place = 0
		}
		charts = slices.Insert(charts, place, c)
	}
	moves := blank
	moves.Title, moves.Unit = "Moves of the actuators", "% of range"
	for i, a := range f.Actuators {
		start := r.trend.Values(2*len(setpoints) + i)[0]
		moved := values(2*len(setpoints)+i, func(position float64) float64 { return math.Round(1e5*(position-start)/a.Span()) / 1e3 })
		if f.Movable(i) && slices.ContainsFunc(moved, func(by float64) bool { return by != 0 }) {
			moves.Series = append(moves.Series, chart.Series{Name: report.Term(a.Name), Values: moved})
		}
	}
	for moves.Series = range slices.Chunk(moves.Series, report.Colours) {
		charts = append(charts, moves)
	}
	return charts
}
