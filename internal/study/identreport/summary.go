// Package identreport presents an identified model: as a document for scripts,
// as text for a terminal, and as a web page that needs no network.
package identreport

import (
	"cmp"
	"math"

	"stoker/linmodel/ident"
)

// Report is an identification with its circumstances.
type Report struct {
	Source     string // the file
	Method     string
	ClosedLoop bool
	Seed       uint64
	Notes      []string // what was done to the data
	Start      float64  // Unix time of the file's first row; 0 if it has no dates
	Rows       []int    // the file's row that each of the data's comes from
	Data       ident.Data
	*ident.Result
}

// Summary is the document for scripts. A figure that does not exist is null.
type Summary struct {
	Output         string           `json:"output"`
	Unit           string           `json:"unit,omitempty"`
	Method         string           `json:"method"`
	ClosedLoop     bool             `json:"closed_loop"`
	Supported      bool             `json:"supported"`
	Objection      string           `json:"objection,omitempty"`
	Period         float64          `json:"period_s"`
	Rows           split[int]       `json:"rows"`
	R2             split[*float64]  `json:"r2"`
	RMSE           split[*float64]  `json:"rmse"`
	CrossValidated *float64         `json:"cross_validated"`
	Inputs         map[string]input `json:"inputs"`
	Dropped        []string         `json:"dropped"`
	Noise          ident.Noise      `json:"noise"`
	Orders         *orders          `json:"orders,omitempty"`
	Candidates     int              `json:"candidates,omitempty"`
	Penalties      []float64        `json:"penalties,omitempty"`
	Seed           uint64           `json:"seed"`
	ModelFile      string           `json:"model_file,omitempty"`
	Notes          []string         `json:"notes"`
	Warnings       []string         `json:"warnings"`
}

type split[T any] struct {
	Train T `json:"train"`
	Test  T `json:"test"`
}

type input struct {
	Rank     int          `json:"rank"`
	Share    float64      `json:"share"`
	Unit     string       `json:"unit,omitempty"`
	Gain     float64      `json:"gain"`
	RateGain float64      `json:"rate_gain,omitempty"`
	Delay    float64      `json:"delay_s"`
	Lags     []float64    `json:"lags_s"`
	Stage    int          `json:"stage,omitempty"`
	Band     *ident.Doubt `json:"band95,omitempty"`
}

type orders struct {
	A int `json:"a"`
	B int `json:"b"`
	C int `json:"c"`
}

// Summary returns the figures.
func (r *Report) Summary() Summary {
	s := Summary{
		Output: r.Model.Output, Unit: r.Model.Unit, Method: r.Method, ClosedLoop: r.ClosedLoop,
		Supported: r.Objection == "", Objection: r.Objection, Period: r.Data.Period,
		Rows:   split[int]{r.TrainRows, len(r.Simulated) - r.TrainRows},
		R2:     split[*float64]{finite(r.Train.R2), finite(r.Test.R2)},
		RMSE:   split[*float64]{finite(r.Train.RMSE), finite(r.Test.RMSE)},
		Inputs: map[string]input{}, Dropped: append([]string{}, r.Dropped...), Noise: r.Model.Noise, Orders: r.orders(),
		Candidates: r.Candidates, Penalties: r.Penalties, Seed: r.Seed, Notes: append([]string{}, r.Notes...), Warnings: r.warnings(),
	}
	if r.searched() {
		s.CrossValidated = finite(r.CrossValidated)
	}
	for i, t := range r.terms() {
		found := r.Inputs[i]
		in := input{i + 1, found.Share, t.Unit, t.Gain, t.RateGain, t.Delay, t.Lags, found.Stage, nil}
		if r.banded(found) && finite(found.Gain+found.Time) != nil {
			in.Band = &found.Doubt
		}
		s.Inputs[t.Input] = in
	}
	return s
}

// searched tells the process model, which has bands and was cross-validated, from a difference equation.
func (r *Report) searched() bool { return r.Model.Difference == nil }

// banded reports whether an input has bands that hold.
func (r *Report) banded(found ident.Finding) bool { return r.searched() && found.Caveat == "" }

func (r *Report) terms() []ident.Term {
	if r.searched() {
		return r.Model.Terms
	}
	return r.Model.Difference.Equivalent()
}

func (r *Report) orders() *orders {
	d := r.Model.Difference
	if d == nil || len(d.Inputs) == 0 {
		return nil
	}
	return &orders{len(d.A), len(d.Inputs[0].B), len(d.C)}
}

func (r *Report) gainUnit(t ident.Term) string {
	if r.Model.Unit == "" && t.Unit == "" {
		return ""
	}
	return cmp.Or(r.Model.Unit, "units") + " per " + cmp.Or(t.Unit, "unit")
}

func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
