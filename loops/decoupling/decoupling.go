// Package decoupling holds the two ways to decouple the loops of a fluidized
// bed: by inverted balances, and by a static matrix.
package decoupling

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

// The loops of a fluidized bed, in the order of siso.FluidbedPairs. Each law uses
// the commands of those before it.
const (
	steamLoop = iota
	bedLoop
	o2Loop
	tempLoop
)

// controller is Kozek and Voigt's control of a fluidized bed: four PI loops,
// each behind the inverse of a balance. All four use the oxygen being
// consumed, which shows a change in the fire minutes before the steam does.
type controller struct {
	config
	balances furnace.Balances
	law      inversionLaw
	plain    *siso.Loops // what a loop goes back to
}

// inversionLaw is the four loops with their balances.
type inversionLaw interface {
	checkpoint.Part
	reset(s *control.Inputs)
	// measure reports whether the oxygen consumed can be measured.
	measure(s *control.Inputs) bool
	command(loop int, s *control.Inputs, commands []float64) float64
	rest(loop int)
}

func (d *controller) TakeOver(s *control.Inputs) {
	d.law.reset(s)
	d.plain.TakeOver(s)
	for i := range d.Pairs {
		d.law.rest(i)
	}
}

// SetPlain sends the loop that holds a reading back to plain PI, or decouples it again.
func (d *controller) SetPlain(holds string, plain bool) (found bool) {
	for i, p := range d.Pairs {
		if p.Holds == holds {
			d.wantPlain[i], found = plain, true
		}
	}
	return found
}

// Plain reports whether the loop that holds a reading has been sent back to plain PI.
func (d *controller) Plain(holds string) bool {
	for i, p := range d.Pairs {
		if p.Holds == holds {
			return d.wantPlain[i]
		}
	}
	return false
}

func (d *controller) Step(s *control.Inputs, commands []float64) {
	measured := d.law.measure(s)
	for i, plain := range d.plain.Loops {
		if d.wantPlain[i] || !measured {
			d.law.rest(i)
			d.plain.StepLoop(i, s, commands)
		} else {
			plain.Rest()
			commands[plain.Actuator] = d.law.command(i, s, commands)
		}
	}
}

func (d *controller) State(c *checkpoint.Codec) {
	for i := range d.wantPlain {
		c.Bool("want_plain", &d.wantPlain[i])
	}
	c.Part("inversion", d.law)
	c.Part("plain", d.plain)
}

type inversion[N blocks.Number[N]] struct {
	*oxygenMeter[N]
	plain *siso.Loops // for what each loop holds and moves
	loops [4]*blocks.PI[N]

	bedTable                                  blocks.Curve[N] // the bed's temperature against its air ratio
	bedFlow, bedFuelShare                     N
	heatPerOxygen, primaryHeat, secondaryHeat N
}

func (v *inversion[N]) rest(loop int) { v.loops[loop].Rest() }

func (v *inversion[N]) command(loop int, s *control.Inputs, commands []float64) float64 {
	primary, secondary := v.flow.Of(commands[v.airs[0]]), v.flow.Of(commands[v.airs[1]])
	switch loop {
	case steamLoop:
		return v.fuel(s).Float()
	case bedLoop:
		return v.primaryAir(s).Float()
	case o2Loop:
		return v.secondaryAir(s, primary).Float()
	}
	return v.recirculation(s, primary, secondary).Float()
}

// control runs a PI loop whose output is a rising function of its actuator's command.
// That function also gives the loop's limits, so it does not wind up behind the balance.
func (v *inversion[N]) control(loop int, s *control.Inputs, bias N, output func(command float64) N) N {
	l := &v.plain.Loops[loop]
	err, good := l.Err(s)
	i := l.Actuator
	return v.loops[loop].Step(bias, err, good, output(s.Last[i]), output(s.Low[i]), output(s.High[i]))
}

// fuel moves the feeder so that the oxygen consumed meets the steam loop's
// demand, which is in t/h of mean waste.
func (v *inversion[N]) fuel(s *control.Inputs) N {
	richness := v.richnessForFuel()
	bias := v.plain.Furnace.Actuators[v.feeder].NominalAt(v.plain.Load.Now(s))
	demand := v.control(steamLoop, s, v.feed.Of(bias), func(feed float64) N {
		return v.feed.PlusProduct(v.feed.Of(feed), richness)
	})
	return v.feed.PlusQuotient(demand, richness)
}

// primaryAir gives the bed the air ratio that the table has for the loop's
// output, a temperature. Recirculation makes up the rest of the bed's flow.
func (v *inversion[N]) primaryAir(s *control.Inputs) N {
	need := v.design.PlusProduct(v.bedFuelShare, v.slow.Value.Minus(v.design))
	recirculated, perAir := v.oxygen.PlusProduct(v.recircO2, v.bedFlow), v.airO2.Minus(v.recircO2)
	setpoint := v.loops[bedLoop].Out.Of(s.Setpoints[v.plain.Loops[bedLoop].Setpoint].Value)
	wanted := v.control(bedLoop, s, setpoint, func(air float64) N {
		return v.bedTable.At(v.ratio.PlusQuotient(recirculated.PlusProduct(perAir, v.flow.Of(air)), need))
	})
	return v.flow.PlusQuotient(v.oxygen.PlusProduct(v.bedTable.Inverse(wanted), need).Minus(recirculated), perAir)
}

// secondaryAir inverts the oxygen balance of the whole furnace:
//
//	0.21·air + recircO2·recirc − consumed = o2·(air + recirc + gas made)
func (v *inversion[N]) secondaryAir(s *control.Inputs, primary N) N {
	o2 := v.share.Of(s.Setpoints[v.plain.Loops[o2Loop].Setpoint].Value / 100)
	recirc := v.flow.Of(s.Positions[v.recircs[1]]).Plus(v.bedFlow).Minus(primary)
	made := v.flow.PlusProduct(v.gasPerOxygen, v.consumed).PlusProduct(v.burnerGas, v.power.Of(s.Positions[v.burner]))
	oxygen := v.consumed.PlusProduct(o2, made).PlusProduct(o2.Minus(v.recircO2), recirc)
	return v.control(o2Loop, s, v.flow.PlusQuotient(oxygen, v.airO2.Minus(o2)).Minus(primary), v.asFlow)
}

// recirculation inverts the freeboard's enthalpy balance: it absorbs the heat
// that the other flows leave over. The freeboard stores whatever heat it is
// late for, so it acts on the consumption that is coming.
func (v *inversion[N]) recirculation(s *control.Inputs, primary, secondary N) N {
	spare := v.flow.PlusProduct(v.heatPerOxygen, v.coming).PlusProduct(v.primaryHeat, primary).PlusProduct(v.secondaryHeat, secondary)
	return v.control(tempLoop, s, spare, v.asFlow)
}

func (v *inversion[N]) asFlow(command float64) N { return v.flow.Of(command) }

func (v *inversion[N]) State(c *checkpoint.Codec) {
	c.Part("oxygen_meter", v.oxygenMeter)
	for i, pair := range v.plain.Pairs {
		c.Part(pair.Holds, v.loops[i])
	}
}
