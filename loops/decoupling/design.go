package decoupling

import (
	"errors"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel/fixed"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

type config struct {
	siso.Pairings
	wantPlain           [4]bool
	airRatios, bedTemps []float64 // the bed's table
	bedFuelShare        float64   // share of the bed's oxygen need that follows the fuel
	filter              float64   // on the oxygen consumed, s
	lead                float64   // of the fuel law, s
	heatLead            float64   // of the recirculation's law, s
}

// Read reads the [decoupling] table.
func Read(t *settings.Table, _ *furnace.Furnace) control.Config {
	table := t.Table("bed_table")
	r := config{
		Pairings:     siso.ReadPairs(t, siso.FluidbedPairs),
		airRatios:    table.Floats("air_ratio", 0.05, 3),
		bedTemps:     table.Floats("temp", 0, 1500),
		bedFuelShare: table.Float("fuel_share", 0, 0.9),
		filter:       t.Float("filter", 0.5, 120),
		lead:         t.Float("lead", 0, 120),
		heatLead:     t.Float("heat_lead", 0, 120),
	}
	for i, p := range r.Pairs {
		r.wantPlain[i] = t.Table(p.Holds).BoolOr("plain", false)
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

func (r config) Design(designer control.Designer) (control.Designed, error) {
	model, ok := furnace.Physics(designer.Furnace.Model).(*furnace.Fluidbed)
	if !ok {
		return nil, errors.New("it needs the built-in physics; with identified models, delete the [decoupling] tables and use lqr or mpc")
	}
	plain, err := designer.Build(control.Baseline)
	if err != nil {
		return nil, err
	}
	d := &controller{config: r, balances: model.Balances(designer.Furnace.Nominal()), plain: plain.(*siso.Loops)}
	switch laws := designer.Laws.(type) {
	case *blocks.FloatLaws:
		d.law = newInversion[blocks.Float](laws, d, designer.Furnace)
	case *blocks.FixedLaws:
		d.law = newInversion[fixed.Num](laws, d, designer.Furnace)
	}
	return d, nil
}

// bedSignals are the quantities inside the inverted balances.
type bedSignals struct {
	feed, burner, flow, oxygen, share, ratio, temp blocks.Signal
}

func newBedSignals(f *furnace.Furnace, b furnace.Balances) bedSignals {
	s := bedSignals{
		feed: blocks.CommandOf(f, furnace.Feed), burner: blocks.CommandOf(f, furnace.Burner), flow: blocks.Signal{Name: "gas flow"},
		share: blocks.Signal{Name: "oxygen share", Size: 0.25}, ratio: blocks.Signal{Name: "ratio", Size: 4}, temp: blocks.Signal{Name: "bed table", Size: 4000},
	}
	s.oxygen = blocks.Signal{Name: "oxygen consumed", Size: richest * b.OxygenPerFeed * s.feed.Size}
	for _, p := range siso.FluidbedPairs[bedLoop:] {
		s.flow.Size += 2 * blocks.CommandOf(f, p.Moves).Size
	}
	return s
}

func newInversion[N blocks.Number[N]](a blocks.Arithmetic[N], d *controller, f *furnace.Furnace) *inversion[N] {
	b, s := d.balances, newBedSignals(f, d.balances)
	v := &inversion[N]{
		plain: d.plain, oxygenMeter: newOxygenMeter(a, d, f, s),
		bedTable: blocks.NewCurve(a, d.airRatios, d.bedTemps, s.ratio, s.temp),
		bedFlow:  a.Constant(f.Fluidization.Flow), bedFuelShare: a.Constant(d.bedFuelShare),
		heatPerOxygen: a.Gain(b.HeatPerOxygen, s.oxygen, s.flow),
		primaryHeat:   a.Gain(b.PrimaryHeat, s.flow, s.flow), secondaryHeat: a.Gain(b.SecondaryHeat, s.flow, s.flow),
	}
	for i, out := range []blocks.Signal{steamLoop: s.feed, bedLoop: s.temp, o2Loop: s.flow, tempLoop: s.flow} {
		v.loops[i] = blocks.NewPI(a, d.Gains[i], f.Period, blocks.ErrorOf(f, d.Pairs[i].Holds), out)
	}
	bed, recirc := d.neutralIntegrals(f)
	v.loops[bedLoop].Neutral, v.loops[tempLoop].Neutral = a.Zero(s.temp).Plus(a.Constant(bed)), a.Zero(s.flow).Plus(a.Constant(recirc))
	return v
}

// neutralIntegrals returns what the two temperature loops must add to their balances for the nominal commands at the design point.
// The bed's table may be another furnace's, and the freeboard's balance has slopes alone, without a constant term.
func (d *controller) neutralIntegrals(f *furnace.Furnace) (bed, recirc float64) {
	x, y := furnace.NominalState(f.Model), make([]float64, len(f.Model.Outputs()))
	f.Model.Eval(x, f.Nominal(), make([]float64, len(x)), y)
	table := blocks.NewCurve[blocks.Float](blocks.NewFloatLaws(nil), d.airRatios, d.bedTemps, blocks.Signal{}, blocks.Signal{})
	bed = table.At(blocks.Float(y[f.Output("bed_lambda")])).Float() - y[f.Output(furnace.BedTemp)]

	nominal := func(loop int) float64 { return f.Actuators[d.plain.Loops[loop].Actuator].Nominal }
	b := d.balances
	spare := b.HeatPerOxygen*b.OxygenPerFeed*nominal(steamLoop) + b.PrimaryHeat*nominal(bedLoop) + b.SecondaryHeat*nominal(o2Loop)
	return bed, nominal(tempLoop) - spare
}

func (d *controller) Report() (control.Report, error) {
	r, b := d.Describe("decoupling"), d.balances
	r.Constants = []control.Constant{
		{Name: "oxygen per feed", Unit: "Nm³/t", Value: b.OxygenPerFeed},
		{Name: "gas made per oxygen", Unit: "", Value: b.GasPerOxygen},
		{Name: "recirculation per oxygen", Unit: "", Value: b.HeatPerOxygen},
		{Name: "recirculation per primary air", Unit: "", Value: b.PrimaryHeat},
		{Name: "recirculation per secondary air", Unit: "", Value: b.SecondaryHeat},
	}
	return r, nil
}

// PlainLoops names the loops that start as plain PI.
func (r config) PlainLoops() (holds []string) {
	for i, p := range r.Pairs {
		if r.wantPlain[i] {
			holds = append(holds, p.Holds)
		}
	}
	return holds
}
