package furnace

import (
	"fmt"
	"math"
	"slices"

	"stoker/internal/furnace/soft"
)

// heat is the waste's at the design point, in MW.
func (l *layout) heat() float64 { return l.Design.Throughput * l.Design.LHV / 3.6 }

// design is a setpoint's value at the design point, in the standard unit.
func (l *layout) design(role string) float64 {
	sp := &l.Setpoints[l.SetpointFor(role)]
	return sp.Standard(sp.Nominal)
}

// total is what the actuators of some roles deliver at the design point, in the standard unit.
func (l *layout) total(roles ...string) (sum float64) {
	for _, a := range l.Actuators {
		if slices.Contains(roles, a.Role) {
			sum += a.Scale * a.Nominal
		}
	}
	return sum
}

// airNeeded is the metered air that gives the design O2, in Nm³/h.
func (l *layout) airNeeded() float64 {
	air, _ := l.Waste.atO2(l.design(O2), l.Plumbing.WetO2)
	return 1000 * l.Design.Throughput * air / (1 + l.kind.reference.falseAir)
}

// scaleActuators assumes what each drive delivers whose unit does not say.
func (l *layout) scaleActuators() {
	l.dryFeed = l.Type == "sludge"
	fed := 1000 * l.Design.Throughput * l.FeedPerKilogram()
	if l.dryFeed {
		l.countSolids(fed)
	}
	l.shareOut(fed, Feed)
	l.shareOut(l.airNeeded(), FreshAir[:]...)
	for _, r := range l.kind.actuators {
		switch r.role {
		case Recirculation, BedRecirc, TopRecirc:
			l.shareOut(r.share*l.airNeeded(), r.role)
		case Burner:
			if i := l.ActuatorFor(Burner); i >= 0 && l.Actuators[i].ScaleAssumed {
				l.assumeScale(i, r.share*l.heat()/l.Actuators[i].High)
			}
		}
	}
	if l.Type == "grate" {
		l.shareLength(GrateSection)
		l.shareLength(PrimaryAir)
	}
}

// countSolids converts a sludge pump's mass flow to kg/h of dry solids. Plants
// meter either those or the wet cake, and the throughput tells which.
func (l *layout) countSolids(solids float64) {
	perTonne := 1000.0
	if metered := perTonne * l.total(Feed); metered*math.Sqrt(1-l.Waste.Moisture) > solids {
		perTonne *= 1 - l.Waste.Moisture
	}
	for _, i := range l.ActuatorsFor(Feed) {
		if !l.Actuators[i].ScaleAssumed && !l.root.Table("actuators").Table(l.Actuators[i].Name).Has("scale") {
			l.assumeScale(i, perTonne*l.Actuators[i].Scale)
		}
	}
}

// shareOut divides what the converted actuators of some roles leave of a total among the
// others: between roles by their usual shares, and within one by the nominal positions.
func (l *layout) shareOut(total float64, roles ...string) {
	left, weights, sum := total, map[int]float64{}, 0.0
	for _, r := range l.kind.actuators {
		if !slices.Contains(roles, r.role) {
			continue
		}
		var open []int
		nominal, members := 0.0, l.ActuatorsFor(r.role)
		for _, i := range members {
			if a := &l.Actuators[i]; !a.ScaleAssumed {
				left -= a.Scale * a.Nominal
			} else if a.Nominal == 0 { // on standby: half open, it would deliver its share
				l.assumeScale(i, 2*r.share*l.airNeeded()/float64(len(members))/a.High)
			} else {
				open, nominal = append(open, i), nominal+a.Nominal
			}
		}
		share := r.share * float64(len(open)) / float64(max(len(members), 1))
		for _, i := range open {
			weights[i] = share / nominal
		}
		sum += share
	}
	left = max(left, total*min(sum, 1)/3) // if the others take more, checkBalances tells
	for i := range l.Actuators {
		if weight, open := weights[i]; open {
			l.assumeScale(i, left*weight/sum)
		}
	}
}

func (l *layout) assumeScale(actuator int, scale float64) {
	l.Actuators[actuator].Scale = scale
	l.root.Table("actuators").Table(l.Actuators[actuator].Name).Assume("scale", scale)
}

// shareLength turns the lengths of the sections, or of the zones, into shares of the grate.
func (l *layout) shareLength(role string) {
	members, sum := l.ActuatorsFor(role), 0.0
	given := slices.ContainsFunc(members, func(i int) bool { return l.Actuators[i].Length > 0 })
	for _, i := range members {
		if t := l.root.Table("actuators").Table(l.Actuators[i].Name); !given {
			t.Assume("length", 1)
			l.Actuators[i].Length = 1
		} else if l.Actuators[i].Length == 0 {
			t.Mistake("length", "missing: give each "+role+" its length, or none")
		}
		sum += l.Actuators[i].Length
	}
	for _, i := range members {
		l.Actuators[i].Length /= sum
	}
}

// usualYield is the steam that a boiler raises from a MW of waste, in t/h.
const usualYield = 0.85 * 3.6 / usualRise

// checkBalances says where the page's figures do not fit together. A weighbridge, a
// laboratory and a flow meter are each a few percent off, so only a gross misfit counts.
func (l *layout) checkBalances() {
	off := func(value, expected, under, over float64) bool {
		return value < under*expected || value > over*expected
	}
	d, design := &l.Design, l.root.Table("design")
	waste := fmt.Sprintf("%.3g t/h of waste at %.3g MJ/kg", d.Throughput, d.LHV)
	if fed := l.total(Feed) / l.FeedPerKilogram() / 1000; off(fed, d.Throughput, 0.8, 1.25) {
		design.Mistake("throughput", fmt.Sprintf("is %.3g t/h as fed, but the nominal feed (%s) comes to %.3g t/h", d.Throughput, l.names(Feed), fed))
		return
	}
	if lhv := l.Waste.WetLHV(l.Waste.DryLHV); off(lhv, d.LHV, 0.8, 1.25) {
		design.Mistake("lhv", fmt.Sprintf("is %.3g MJ/kg as fed, but the [waste] analysis gives %.3g", d.LHV, lhv))
	}
	if i := l.SetpointFor(Steam); i >= 0 && !l.root.Table("model").Table("boiler").Has("enthalpy_rise") {
		sp, expected := &l.Setpoints[i], usualYield*l.heat()
		switch {
		case l.fullLoadAssumed && sp.Value < 0.8*sp.Max && l.design(Steam) < 0.8*expected && !off(sp.Standard(sp.Max), expected, 0.9, 1.5):
			design.Mistake("throughput", fmt.Sprintf("%s would raise about %.3g %s of steam, but its setpoint is %g: add full_load to that setpoint, the steam that the nominal positions bring",
				waste, sp.Own(expected), sp.Unit, sp.Value))
		case off(l.design(Steam), expected, 0.72, 1.3):
			design.Mistake("throughput", fmt.Sprintf("%s would raise about %.3g %s of steam, but the setpoint at full load is %g: check the three figures and the steam's unit",
				waste, sp.Own(expected), sp.Unit, sp.Nominal))
		}
	}
	if air := l.total(FreshAir[:]...); off(air, l.airNeeded(), 0.72, 1.35) {
		l.root.Table("actuators").Mistake("", fmt.Sprintf("the nominal air (%s) adds up to %.0f Nm³/h, but %s needs about %.0f Nm³/h for %.3g %% O2: check the flows, their units and the O2's basis",
			l.names(FreshAir[:]...), air, waste, l.airNeeded(), l.design(O2)))
	}
	const warmAir = 100 // °C
	air, _ := l.Waste.atO2(l.design(O2), l.Plumbing.WetO2)
	if flame := l.Waste.FlameTemperature(1, d.LHV, soft.Air(air), warmAir); l.Type == "grate" && flame < 0.87*d.FurnaceTemp {
		design.Mistake(FurnaceTemp, fmt.Sprintf("is far above the flame temperature of %.0f °C that waste of %.3g MJ/kg reaches at %.3g %% O2", flame, d.LHV, l.design(O2)))
	}
	for _, role := range []string{FurnaceTemp, BedTemp} {
		temp := map[string]float64{FurnaceTemp: d.FurnaceTemp, BedTemp: d.BedTemp}[role]
		if i := l.SensorFor(role); i >= 0 && l.Sensors[i].Own(temp) >= l.Sensors[i].Max {
			s := &l.Sensors[i]
			design.Mistake(role, fmt.Sprintf("is %.0f °C, but the sensor %s shows at most %g %s", temp, s.Name, s.Max, s.Unit))
		}
	}
}
