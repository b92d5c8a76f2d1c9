package cli

import (
	"cmp"
	"errors"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/internal/study/designreport"
	"stoker/loops"
)

type designCmd struct {
	Site     string `arg:"" help:"The site file."`
	Strategy string `placeholder:"NAME" help:"The strategy to design. Default: the site's. {strategies}"`
	arithFlag
	modelFlag
	Report string `placeholder:"FILE.html" help:"Also write a self-contained page with the closed loop's step responses."`
	JSON   bool   `name:"json" help:"Print one JSON document."`
}

// arithFlag is shared by the commands that design the loops.
type arithFlag struct {
	Arith string `enum:"float,fixed," default:"" placeholder:"float|fixed" help:"The arithmetic of the control laws (default: the site's)."`
}

// design is the document of `stoker design --json`.
type design struct {
	Schema int    `json:"schema"`
	Plant  string `json:"plant"`
	designreport.Verdict
	// The operating point: where the model rests with the actuators at nominal.
	Actuators []quantity `json:"actuators"`
	Outputs   []quantity `json:"outputs"`
	// Assumed is what a version 2 file leaves out, or overrides.
	Assumed []settings.Assumption `json:"assumed,omitempty"`
	loops.Report

	strategies []string // the site's
}

type quantity struct {
	Name  string  `json:"name"`
	Unit  string  `json:"unit"`
	Value float64 `json:"value"`
}

func (c *designCmd) Run(out streams) error {
	s, err := loadSite(c.Site, c.Model)
	if err == nil {
		err = checkTargets([]string{c.Site, string(c.Model), s.NamedModel}, c.Report)
	}
	if err != nil {
		return badInput(err)
	}
	f := s.Control.Furnace
	d := operatingPoint(f)
	d.strategies = s.Control.Tuning.Strategies()
	d.Report, err = s.Control.Tuning.Report(cmp.Or(c.Strategy, s.Control.Strategy), f.Lumped, cmp.Or(c.Arith, s.Control.Arith) == cycle.Fixed)
	// An unstable loop has no margins, which is an error. Its poles and responses still show what is wrong.
	unstable := badInput(err)
	if err != nil && !designreport.Unstable(&d.Report) {
		return unstable
	}
	page := designreport.Design{Site: s, Report: &d.Report}
	d.Verdict = page.Verdict()
	err = writeReport(c.Report, page.HTML)
	switch {
	case !c.JSON:
		err = errors.Join(err, d.print(out.stdout))
	case unstable == nil:
		err = errors.Join(err, writeJSON(out.stdout, d))
	}
	return errors.Join(unstable, err)
}

func operatingPoint(f *furnace.Furnace) design {
	d := design{Schema: 1, Plant: f.Type, Assumed: f.Assumed}
	for _, a := range f.Actuators {
		d.Actuators = append(d.Actuators, quantity{a.Name, a.Unit, a.Nominal})
	}
	x, y := furnace.NominalState(f.Model), make([]float64, len(f.Model.Outputs()))
	f.Model.Eval(x, f.Lumped.Nominal(), make([]float64, len(x)), y)
	for i, o := range f.Model.Outputs() {
		own, c := f.OwnOutput(o)
		d.Outputs = append(d.Outputs, quantity{own.Name, own.Unit, c.Own(y[i])})
	}
	return d
}
