package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"stoker/linmodel/ident"
)

type identCmd struct {
	File       string   `arg:"" help:"A file of plant data, or a recording."`
	Output     string   `required:"" placeholder:"COL" help:"The column to explain, by name or number."`
	Inputs     []string `placeholder:"COL" help:"The columns that may explain it. Default: every other one that varies."`
	Derive     []string `sep:"none" placeholder:"NAME=FORMULA(COL,…)" help:"Add a column: fuel_flow, steam_power, flue_gas_flow or gamma. Repeatable."`
	Holdout    float64  `default:"0.3" placeholder:"0.3" help:"The share of the rows, at the end, that is only scored."`
	Method     string   `enum:"process,arx,armax" default:"process" help:"process (gains, dead times and lags), or the quicker arx or armax."`
	ClosedLoop bool     `help:"A controller moved the inputs in answer to the output. It needs a strong test signal, and a period well under the dead times."`
	Setpoint   string   `placeholder:"COL" help:"An input whose major changes begin the experiments that folds keep whole."`
	Candidates *int     `placeholder:"N" help:"How many model structures to try. Default: 100."`
	Folds      *int     `placeholder:"K" help:"Folds of the cross-validation. Default: 5."`
	Seed       uint64   `default:"1" help:"Of the search. The same seed gives the same model."`
	Model      string   `placeholder:"FILE" help:"Write the model, if the data supports one."`
	Report     string   `placeholder:"FILE.html" help:"Write a self-contained page with the fit and the step responses."`
	JSON       bool     `name:"json" help:"Print the result as JSON."`
	dataFlags
}

func (c *identCmd) Run(ctx context.Context, out streams) error {
	if err := errors.Join(c.checkFlags(), checkTargets([]string{c.File}, c.Model, c.Report)); err != nil {
		return badInput(err)
	}
	data, err := c.load()
	if err != nil {
		return badInput(err)
	}
	report := &data.report
	printNotes(out.stderr, report.Notes)
	report.Result, err = c.identify(ctx, data, out.stderr)
	if errors.Is(err, context.Canceled) {
		return errors.New("the identification was interrupted, and nothing was written")
	} else if err != nil {
		return badInput(err)
	}
	summary := report.Summary()
	failure := c.writeModel(data, out.stderr)
	if failure == nil && summary.Supported {
		summary.ModelFile = c.Model
	}
	if c.JSON {
		err = writeJSON(out.stdout, summary)
	} else {
		_, err = io.WriteString(out.stdout, report.Text())
	}
	return errors.Join(err, failure, writeReport(c.Report, report.HTML))
}

func (c *identCmd) checkFlags() error {
	switch {
	case c.Method != "process" && (c.ClosedLoop || c.Setpoint != "" || c.Candidates != nil || c.Folds != nil):
		return fmt.Errorf("--closed-loop, --setpoint, --candidates and --folds belong to --method process, not %s", c.Method)
	case !(c.Holdout >= 0 && c.Holdout <= 0.9):
		return fmt.Errorf("--holdout is a share from 0 to 0.9, not %g", c.Holdout)
	case c.Candidates != nil && *c.Candidates < 1:
		return errors.New("--candidates must be at least 1")
	case c.Folds != nil && *c.Folds < 2:
		return errors.New("--folds must be at least 2")
	}
	return nil
}

func (c *identCmd) identify(ctx context.Context, data *identData, stderr io.Writer) (*ident.Result, error) {
	switch c.Method {
	case "arx":
		return ident.FitARX(ctx, data.report.Data, c.Holdout)
	case "armax":
		return ident.FitARMAX(ctx, data.report.Data, c.Holdout)
	}
	progress := newSearchProgress(stderr)
	defer progress.erase()
	options := ident.Options{Holdout: c.Holdout, Seed: c.Seed, Setpoint: data.setpoint, ClosedLoop: c.ClosedLoop, Progress: progress.show}
	if c.Candidates != nil {
		options.Candidates = *c.Candidates
	}
	if c.Folds != nil {
		options.Folds = *c.Folds
	}
	return ident.Identify(ctx, data.report.Data, options)
}

func (c *identCmd) writeModel(data *identData, stderr io.Writer) error {
	if c.Model == "" {
		return nil
	}
	if data.report.Objection != "" {
		note := "no model is written, since the data does not support one"
		if _, err := os.Stat(c.Model); err == nil {
			note += "; " + c.Model + " is an older file, and stays as it was"
		}
		printNotes(stderr, []string{note})
		return nil
	}
	model := data.report.Model
	title := fmt.Sprintf("%s, identified from %s", model.Output, data.report.Source)
	text, err := ident.File{Title: title, Models: append(data.formulasFor(model), model)}.Marshal()
	if err == nil {
		err = writeOutput(c.Model, text)
	}
	if err != nil {
		return fmt.Errorf("cannot write the model: %w", err)
	}
	return nil
}

// searchProgress counts candidates: in place on a terminal, and otherwise in a line for each fifth.
type searchProgress struct {
	w       io.Writer
	inPlace bool
	start   time.Time
	fifths  int
}

func newSearchProgress(w io.Writer) *searchProgress {
	file, isFile := w.(*os.File)
	return &searchProgress{w: w, inPlace: isFile && term.IsTerminal(int(file.Fd())), start: time.Now(), fifths: -1}
}

func (p *searchProgress) show(done, total int) {
	line := fmt.Sprintf("%d of %d candidates, %s", done, total, time.Since(p.start).Round(time.Second))
	if p.inPlace {
		fmt.Fprintf(p.w, "%-40s\r", line)
	} else if fifths := 5 * done / total; fifths > p.fifths {
		p.fifths = fifths
		fmt.Fprintln(p.w, line)
	}
}

func (p *searchProgress) erase() {
	if p.inPlace {
		fmt.Fprintf(p.w, "%40s\r", "")
	}
}
