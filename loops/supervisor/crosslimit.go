package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	airO2       = 21.0  // %
	demandLag   = 8.0   // s: smooths the oxygen that the fire is seen to take
	floorMargin = 1.6   // % above low_o2, under which the air is opened ahead of the fuel
	leadMargin  = 0.5   // % under that, at which the fuel waits for the air
	cautionTime = 240.0 // s in which the margins of a returning fire fade
	// leanWaste is the least share of its usual oxygen that fuel is expected to take.
	leanWaste = 0.6
	// grateFuelLag is how long a grate's waste takes to burn, in s, and grateShare the part of it that shows at once.
	grateFuelLag, grateShare = 600.0, 0.1
)

// crossLimit keeps air and fuel in step: air leads fuel up, and fuel leads air down.
//
// Oxygen is counted as air flow times %. The fire's demand is what the analyser shows it to
// take, and on top of that what the fuel will take that the analyser has not seen yet.
type crossLimit struct {
	air         group   // all that is fresh
	designAir   float64 // the demand of the nominal feed
	lag, prompt float64 // of the fuel, s; the share of a change of feed that burns soon

	lateAir, seen       float64 // the air as late as the analyser; the demand that it shows
	burning, lateFuel   float64 // the feed as it burns, and that as late as seen; shares of nominal
	lateBurner, caution float64 // MW; 1 while the fire is down, fading to 0 once it is back
}

func newCrossLimit(v *Supervisor) crossLimit {
	f, nan := v.furnace, math.NaN()
	x := crossLimit{lag: f.Lumped.Thermal.FuelLag, prompt: 1, lateAir: nan, seen: nan, burning: nan, lateFuel: nan, lateBurner: nan}
	if f.WasteCoolsFirst {
		x.lag, x.prompt = grateFuelLag, grateShare
	}
	x.air = newGroup(f, func(a *furnace.Actuator) bool {
		return a.Role == furnace.PrimaryAir || a.Role == furnace.SecondaryAir || a.Role == furnace.TertiaryAir
	})
	x.designAir = x.air.nominal * (airO2 - v.o2.Standard(f.Setpoints[v.o2Setpoint].Nominal))
	return x
}

// followDemand runs in every mode.
func (v *Supervisor) followDemand() {
	x, period, analyser := &v.cross, v.furnace.Period, &v.furnace.Sensors[v.o2.sensor]
	late := analyser.Lag + analyser.Delay
	filter.Lag(&x.lateAir, x.air.total(v.now.Positions), late, period)
	filter.Lag(&x.lateFuel, filter.Lag(&x.burning, v.fuelShare(), x.lag, period), late+demandLag, period)
	filter.Lag(&x.lateBurner, v.burner.power(v.now.Positions), late+demandLag, period)
	shown := x.lateAir * (airO2 - v.reading(v.o2))
	if math.IsNaN(shown) {
		shown = x.designAir*x.lateFuel + v.burnerDemand(x.lateBurner)
	}
	filter.Lag(&x.seen, shown, demandLag, period)

	x.caution = max(x.caution-period/cautionTime, 0)
	if v.overrides.blocked > 0 || v.undelivered() {
		x.caution = 1
	} else if v.actions&holdAir != 0 {
		x.caution = max(x.caution, 0.5) // the fuel alone must hold O2, and it is slower
	}
}

// burnerDemand is that of a burner without air of its own.
func (v *Supervisor) burnerDemand(power float64) float64 {
	return airO2 * v.furnace.Plumbing.BurnerAir * power
}

// undelivered reports whether far less burns than is fed.
func (v *Supervisor) undelivered() bool {
	const least = 0.4
	x := &v.cross
	return x.lateFuel > least && x.seen-v.burnerDemand(x.lateBurner) < least*x.designAir*x.lateFuel
}

// floorO2 is what the air is kept ready for, in %. A fire that comes back gets all that its setpoint asks.
func (v *Supervisor) floorO2() float64 {
	usual := min(v.protection.lowO2+floorMargin, v.o2Target()-leadMargin)
	return usual + v.cross.caution*(v.o2Target()-usual)
}

// demand is the fire's at a feed, in shares of nominal.
func (v *Supervisor) demand(feed float64) float64 {
	x := &v.cross
	return x.seen + x.prompt*x.designAir*(feed-x.lateFuel) + v.burnerDemand(max(v.burner.power(v.now.Last)-x.lateBurner, 0))
}

// lead is the share of an order of fuel that the air must be ready for now. On a bed the rest burns only after the air could follow.
func (x *crossLimit) lead() float64 {
	const airTime = 9.0 // s
	if x.prompt < 1 {
		return 1
	}
	soon := min(airTime/x.lag, 1)
	return soon + x.caution*(1-soon)
}

// leastTrimAir is what the airs that trim O2 must give for the fuel that has been ordered, in Nm³/h.
func (v *Supervisor) leastTrimAir() float64 {
	x := &v.cross
	fuel := x.burning + x.lead()*max(v.feeders.total(v.now.Last)/v.feeders.nominal-x.burning, 0)
	return v.demand(fuel)/(airO2-v.floorO2()) - (x.air.total(v.now.Positions) - v.trimAirs.total(v.now.Positions))
}

// leadWithAir opens them that far, and keeps them open until the fuel has burnt.
func (v *Supervisor) leadWithAir() {
	needed := v.leastTrimAir()
	for _, i := range v.trimAirs.members {
		a := &v.furnace.Actuators[i]
		v.atLeast(i, min(v.partOfTrimAir(i, needed), v.now.Positions[i]+a.Lead(v.furnace.Period)))
	}
}

// fuelForAir is the most feed that the air which really flows can burn, in shares of nominal.
// A grate's is only held, since less would not help O2 soon. On a bed, waste that does not arrive may do so at any moment.
func (v *Supervisor) fuelForAir() float64 {
	x := &v.cross
	supply := x.air.total(v.now.Positions) * (airO2 - v.floorO2() + leadMargin)
	most := (supply - v.demand(0)) / (x.prompt * x.designAir)
	most = x.burning + (most-x.burning)/x.lead()
	if v.furnace.WasteCoolsFirst {
		return max(most, v.overrides.meanFuel, leastFuel)
	}
	return max(min(most, supply/x.designAir/(leanWaste+x.caution*(1-leanWaste))), fuelCut)
}

func (x *crossLimit) State(c *checkpoint.Codec) {
	c.Float("late_air", &x.lateAir)
	c.Float("seen", &x.seen)
	c.Float("burning", &x.burning)
	c.Float("late_fuel", &x.lateFuel)
	c.Float("late_burner", &x.lateBurner)
	c.Float("caution", &x.caution)
}
