package loops

import (
	"errors"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

type decouplingRecipe struct {
	pairedGains
	wantPlain           [4]bool
	airRatios, bedTemps []float64 // the bed's table
	bedFuelShare        float64   // share of the bed's oxygen need that follows the fuel
	filter              float64   // on the oxygen consumed, s
	lead                float64   // of the fuel law, s
	heatLead            float64   // of the recirculation's law, s
}

func readDecoupling(t *settings.Table, _ *furnace.Furnace) recipe {
	table := t.Table("bed_table")
	r := decouplingRecipe{
		pairedGains:  readPairs(t, fluidbedPairs),
		airRatios:    table.Floats("air_ratio", 0.05, 3),
		bedTemps:     table.Floats("temp", 0, 1500),
		bedFuelShare: table.Float("fuel_share", 0, 0.9),
		filter:       t.Float("filter", 0.5, 120),
		lead:         t.Float("lead", 0, 120),
		heatLead:     t.Float("heat_lead", 0, 120),
	}
	for i, p := range r.pairs {
		r.wantPlain[i] = t.Table(p.holds).BoolOr("plain", false)
	}
	if table.OK() && (len(r.airRatios) < 2 || len(r.airRatios) != len(r.bedTemps)) {
		table.Mistake("temp", "must give a temperature for each air_ratio, and at least two")
	}
	for i := 1; table.OK() && i < len(r.airRatios); i++ {
		if r.airRatios[i] <= r.airRatios[i-1] || r.bedTemps[i] <= r.bedTemps[i-1] {
			table.Mistake("temp", "must rise with air_ratio, and both lists be in order: the bed burns short of air")
		}
	}
	return r
}

// PlainLoops names the loops of decoupling that the site file sets to plain PI.
func (t Tuning) PlainLoops() (holds []string) {
	for _, recipe := range t.recipes {
		r, _ := recipe.(decouplingRecipe)
		for i, p := range r.pairs {
			if r.wantPlain[i] {
				holds = append(holds, p.holds)
			}
		}
	}
	return holds
}

func (r decouplingRecipe) design(w workshop) (designed, error) {
	model, ok := w.furnace.Model.(*furnace.Fluidbed)
	if !ok {
		return nil, errors.New("it needs the built-in physics; with identified models, delete the [decoupling] tables and use lqr or mpc")
	}
	plain, err := w.build(Baseline)
	if err != nil {
		return nil, err
	}
	d := &decoupling{decouplingRecipe: r, balances: model.Balances(w.furnace.Nominal()), plain: plain.(*singleLoops)}
	d.law = w.inversion(d, w.furnace)
	return d, nil
}

// bedSignals are the quantities inside the inverted balances.
type bedSignals struct {
	feed, burner, flow, oxygen, share, ratio, temp signal
}

func newBedSignals(f *furnace.Furnace, b furnace.Balances) bedSignals {
	s := bedSignals{
		feed: commandOf(f, furnace.Feed), burner: commandOf(f, furnace.Burner), flow: signal{name: "gas flow"},
		share: signal{"oxygen share", 0.25}, ratio: signal{"ratio", 4}, temp: signal{"bed table", 4000},
	}
	s.oxygen = signal{"oxygen consumed", richest * b.OxygenPerFeed * s.feed.size}
	for _, p := range fluidbedPairs[bedLoop:] {
		s.flow.size += 2 * commandOf(f, p.moves).size
	}
	return s
}

func newInversion[N number[N]](a arithmetic[N], d *decoupling, f *furnace.Furnace) *inversion[N] {
	b, s := d.balances, newBedSignals(f, d.balances)
	v := &inversion[N]{
		plain: d.plain, oxygenMeter: newOxygenMeter(a, d, f, s),
		bedTable: newCurve(a, d.airRatios, d.bedTemps, s.ratio, s.temp),
		bedFlow:  a.constant(f.Fluidization.Flow), bedFuelShare: a.constant(d.bedFuelShare),
		heatPerOxygen: a.gain(b.HeatPerOxygen, s.oxygen, s.flow),
		primaryHeat:   a.gain(b.PrimaryHeat, s.flow, s.flow), secondaryHeat: a.gain(b.SecondaryHeat, s.flow, s.flow),
	}
	for i, out := range []signal{steamLoop: s.feed, bedLoop: s.temp, o2Loop: s.flow, tempLoop: s.flow} {
		v.loops[i] = newPI(a, d.gains[i], f.Period, errorOf(f, d.pairs[i].holds), out)
	}
	return v
}

func (d *decoupling) report() (Report, error) {
	r, b := d.describe("decoupling"), d.balances
	r.Constants = []Constant{
		{"oxygen per feed", "Nm³/t", b.OxygenPerFeed},
		{"gas made per oxygen", "", b.GasPerOxygen},
		{"recirculation per oxygen", "", b.HeatPerOxygen},
		{"recirculation per primary air", "", b.PrimaryHeat},
		{"recirculation per secondary air", "", b.SecondaryHeat},
	}
	return r, nil
}
