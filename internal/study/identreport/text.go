package identreport

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"stoker/internal/furnace"
	"stoker/internal/study/report"
	"stoker/linmodel/ident"
)

// table is rows of cells, of which the first is the head.
type table [][]string

// view is what the terminal and the page both say.
type view struct {
	Supported             bool
	Verdict, Scope        string
	Warnings              []string
	Fit, Inputs           table
	FitNotes, InputsNotes []string
	Noise                 string
}

// Text returns the result for a terminal.
func (r *Report) Text() string {
	var text strings.Builder
	v, w := r.view(), tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	section := func(t table, notes ...string) {
		for _, row := range t {
			fmt.Fprintf(w, "  %s\n", strings.Join(row, "\t"))
		}
		for _, note := range notes {
			fmt.Fprintln(w, report.Wrap(note))
		}
	}
	section(nil, slices.Concat([]string{v.Verdict}, v.Warnings, []string{v.Scope, ""})...)
	section(v.Fit, append(v.FitNotes, "")...)
	section(v.Inputs, append(v.InputsNotes, "", v.Noise)...)
	w.Flush() // a strings.Builder takes everything
	return text.String()
}

func (r *Report) view() view {
	noise := r.Model.Noise
	v := view{
		Supported: r.Objection == "", Verdict: fmt.Sprintf("The data supports a model of %s.", r.Model.Output),
		Scope: fmt.Sprintf("Method %s, on %d rows at %s s", r.Method, len(r.Simulated), figure(r.Data.Period)),
		Noise: fmt.Sprintf("Unexplained, as standard deviations: a wander of %s with a memory of %s s, and white noise of %s.",
			r.inUnit(noise.Spread), figure(noise.Memory), r.inUnit(noise.White)),
	}
	for _, warning := range r.warnings() {
		v.Warnings = append(v.Warnings, "Warning: "+warning)
	}
	if !v.Supported {
		v.Verdict = fmt.Sprintf("The data does not support a model of %s: %s. Do not rely on the figures below.", r.Model.Output, r.Objection)
	}
	if o := r.orders(); o != nil {
		v.Scope += fmt.Sprintf(", with orders a %d, b %d, c %d", o.A, o.B, o.C)
	} else if r.searched() {
		v.Scope += fmt.Sprintf(", the best of %d candidates with seed %d", r.Candidates, r.Seed)
	}
	v.Scope += "."
	v.Fit, v.FitNotes = r.fit()
	v.Inputs, v.InputsNotes = r.inputs()
	return v
}

func (r *Report) fit() (t table, notes []string) {
	t = table{{"free run", "rows", "R²", "rms error"}}
	row := func(name string, rows int, s ident.Score) {
		r2 := "none"
		if finite(s.R2) != nil {
			r2 = fmt.Sprintf("%.3f", s.R2)
		}
		t = append(t, []string{name, strconv.Itoa(rows), r2, r.inUnit(s.RMSE)})
	}
	row("fitted", r.TrainRows, r.Train)
	if held := len(r.Simulated) - r.TrainRows; held > 1 {
		row("held out", held, r.Test)
	} else {
		notes = append(notes, "No rows were held out.")
	}
	switch {
	case r.ClosedLoop:
		t = table{{"cross-validated share", fmt.Sprintf("%.1f%%", 100*r.CrossValidated)}}
		notes = []string{"That is how much the inputs take off the squared error of a prediction one row ahead. " +
			"A free-run R² is no measure in closed loop: the controller moves the inputs against disturbances that a free run cannot see. " +
			"Trust the model only if a test signal was playing."}
	case r.searched():
		notes = append(notes, fmt.Sprintf("In cross-validation the inputs explain %.0f%%.", 100*r.CrossValidated))
	}
	return t, notes
}

func (r *Report) inputs() (t table, notes []string) {
	if len(r.Dropped) > 0 {
		notes = append(notes, "Dropped, since they do not help: "+strings.Join(r.Dropped, ", ")+".")
	}
	terms := r.terms()
	if len(terms) == 0 {
		return nil, notes
	}
	t = table{{"input", "share", "gain", "rate gain", "dead time, s", "lags, s", "together, s"}}
	for i, term := range terms {
		t = append(t, r.inputRow(term, r.Inputs[i]))
	}
	if !slices.ContainsFunc(terms, func(t ident.Term) bool { return t.RateGain != 0 }) {
		for i := range t {
			t[i] = slices.Delete(t[i], 3, 4)
		}
	}
	legend := "± gives the 95% band. Data tells dead time and lags together far better than each."
	if !r.searched() {
		legend = "This method gives no bands. The lags are the slowest poles, down to the first that oscillates."
	}
	return t, append([]string{legend}, notes...)
}

func (r *Report) inputRow(t ident.Term, found ident.Finding) []string {
	banded := func(value, band float64) string {
		if !r.banded(found) {
			return figure(value)
		}
		if band > 100*math.Abs(value)+100*r.Data.Period {
			return figure(value) + " ± any"
		}
		return figure(value) + " ± " + rounded(band, 2)
	}
	gain := strings.TrimSpace(banded(t.Gain, found.Gain) + " " + r.gainUnit(t))
	row := []string{t.Input, fmt.Sprintf("%.0f%%", 100*found.Share), gain, "none", figure(t.Delay), "none", "none"}
	if t.RateGain != 0 {
		row[3] = figure(t.RateGain)
	}
	if len(t.Lags) == 0 {
		return row
	}
	lags, together := make([]string, len(t.Lags)), t.Delay
	for i, lag := range t.Lags {
		lags[i], together = figure(lag), together+lag
		if r.searched() {
			lags[i] = banded(lag, found.Lags[i])
		}
	}
	row[4], row[5], row[6] = banded(t.Delay, found.Delay), strings.Join(lags, ", "), banded(together, found.Time)
	return row
}

func (r *Report) inUnit(v float64) string { return strings.TrimSpace(figure(v) + " " + r.Model.Unit) }

func figure(v float64) string { return rounded(v, 3) }

// rounded keeps so many digits, and writes an exponent only for the very large or small.
func rounded(v float64, digits int) string {
	return strconv.FormatFloat(furnace.Significant(v, digits), 'g', 6, 64)
}
