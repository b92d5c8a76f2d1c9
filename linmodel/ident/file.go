package ident

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"stoker/linmodel/ident/derived"
)

const (
	fileFormat  = "stoker model"
	fileVersion = 1
)

// File is what a model file holds: models that may take each other's outputs as inputs.
type File struct {
	Format  string  `json:"format"`
	Version int     `json:"version"`
	Title   string  `json:"title,omitempty"`
	Credit  string  `json:"credit,omitempty"`
	Models  []Model `json:"models"`
}

// Marshal returns the text of the file.
func (f File) Marshal() ([]byte, error) {
	f.Format, f.Version = fileFormat, fileVersion
	text, err := json.MarshalIndent(f, "", "  ")
	return append(text, '\n'), err
}

// ParseFile reads the text of a model file, checks it, and puts each model
// after those whose outputs it takes.
func ParseFile(text []byte) (File, error) {
	var f File
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	err := json.Unmarshal(text, &f)
	ours := f.Format == fileFormat
	switch syntax, broken := errors.AsType[*json.SyntaxError](err); {
	case broken:
		return File{}, fmt.Errorf("it is not a model file: line %d: %w", 1+bytes.Count(text[:max(syntax.Offset-1, 0)], []byte("\n")), err)
	case ours && f.Version > fileVersion:
		return File{}, fmt.Errorf("it is of version %d, from a newer stoker; this one reads version %d", f.Version, fileVersion)
	case !ours || err == nil && (f.Version < 1 || len(f.Models) == 0):
		return File{}, errors.New("it is not a model file: it lacks the format, the version or the models")
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return File{}, fmt.Errorf("%s cannot be this %s", wrong.Field, wrong.Value)
	}
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	if err := strict.Decode(new(File)); err != nil {
		return File{}, errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	if err := f.check(); err != nil {
		return File{}, err
	}
	f.Models, err = chain(f.Models)
	return f, err
}

// Period is that of the file's difference equations, or 0 if it has none.
func (f File) Period() float64 {
	for _, m := range f.Models {
		if m.Difference != nil {
			return m.Difference.Period
		}
	}
	return 0
}

func (f File) check() error {
	const mostModels, mostInputs = 100, 1000
	inputs := 0
	for _, m := range f.Models {
		inputs += len(m.Inputs())
	}
	if len(f.Models) > mostModels || inputs > mostInputs {
		return fmt.Errorf("it is beyond the limit of %d models, with %d inputs in all", mostModels, mostInputs)
	}
	for i, m := range f.Models {
		switch {
		case m.Output == "":
			return fmt.Errorf("model %d names no output", i+1)
		case gives(f.Models[:i], m.Output):
			return fmt.Errorf("two models give %s", m.Output)
		case m.Formula == nil && slices.ContainsFunc(m.Inputs(), func(input Input) bool { return input.Name == "" }):
			return fmt.Errorf("the model of %s has an input without a name", m.Output)
		}
		if err := m.check(f.Period()); err != nil {
			return fmt.Errorf("the model of %s: %w", m.Output, err)
		}
	}
	return nil
}

func gives(models []Model, output string) bool {
	return slices.ContainsFunc(models, func(m Model) bool { return m.Output == output })
}

// chain puts each model after those whose outputs it takes.
func chain(waiting []Model) (ordered []Model, err error) {
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, func(m Model) bool {
			return !slices.ContainsFunc(m.Inputs(), func(input Input) bool { return gives(waiting, input.Name) })
		})
		if i < 0 {
			var names []string
			for _, m := range waiting {
				names = append(names, m.Output)
			}
			return nil, fmt.Errorf("the chain loops: each of the models of %s waits for the output of one of them", strings.Join(names, ", "))
		}
		ordered = append(ordered, waiting[i])
		waiting = slices.Delete(waiting, i, i+1)
	}
	return ordered, nil
}

func (m *Model) check(period float64) error {
	switch n := m.Noise; {
	case n.Spread < 0 || n.White < 0 || n.Memory < 0:
		return errors.New("its noise cannot be negative")
	case m.Difference != nil && m.Formula != nil, len(m.Terms) > 0 && (m.Difference != nil || m.Formula != nil):
		return errors.New("it may have only one of terms, difference and formula")
	case m.Formula != nil:
		return derived.Check(m.Formula.Name, len(m.Formula.Arguments))
	case m.Difference != nil:
		return m.Difference.check(period)
	case m.Terms == nil:
		return errors.New("it needs terms, a difference or a formula")
	}
	for _, t := range m.Terms {
		if t.Delay < 0 || len(t.Lags) > mostPoles || slices.ContainsFunc(t.Lags, func(lag float64) bool { return lag <= 0 }) || (t.RateGain != 0 && len(t.Lags) == 0) {
			return fmt.Errorf("from %s: a term has up to 3 positive lags, no negative delay, and a rate gain only with a lag", t.Input)
		}
	}
	return nil
}

func (d *Difference) check(period float64) error {
	const mostCoefficients, farthest = 100, 1_000_000
	switch {
	case d.Period <= 0:
		return errors.New("its period_s must be positive")
	case d.Period != period:
		return fmt.Errorf("its period is %g s and another's is %g s, but a chain has one period", d.Period, period)
	case len(d.A) > mostCoefficients:
		return fmt.Errorf("it may have at most %d coefficients in a", mostCoefficients)
	case radius(d.A) >= 1:
		return errors.New("it is unstable: a has a root on or outside the unit circle")
	}
	for _, t := range d.Inputs {
		if t.Shift < 0 || t.Shift > farthest || len(t.B) == 0 {
			return fmt.Errorf("from %s: it needs b, and a shift from 0 to %d", t.Name, farthest)
		}
	}
	return nil
}
