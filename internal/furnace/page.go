package furnace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Sketch is the little from which a first version 2 file is written. A zero takes the usual figure.
type Sketch struct {
	Throughput, LHV          float64 // t/h and MJ/kg, as fed
	Feeders, Sections, Zones int
	Basis                    string // of the O2 reading: wet or dry
	Burner                   string // modulating, on-off or none
}

// Page writes the tables of a version 2 file whose figures fit together.
func Page(plant string, s Sketch) (string, error) {
	i := slices.Index(Types(), plant)
	if i < 0 {
		return "", fmt.Errorf("unknown plant %q (allowed: %s)", plant, strings.Join(Types(), ", "))
	}
	p := &page{Sketch: s, plant: plant, kind: &kinds[i].layout}
	if err := p.complete(); err != nil {
		return "", err
	}
	p.writeDesign()
	p.writeSensors()
	p.writeActuators()
	return strings.TrimSpace(p.text.String()), nil
}

type page struct {
	Sketch
	plant string
	kind  *layoutKind
	text  strings.Builder

	heat, steam, o2, air float64 // MW, t/h, %, Nm³/h
}

// complete fills in the usual figures, and works out the rest.
func (p *page) complete() error {
	usual := p.kind.reference
	if p.plant != "grate" && p.Sections+p.Zones != 0 {
		return errors.New("only a grate has sections and zones")
	}
	p.LHV, p.Basis = cmp.Or(p.LHV, usual.lhv), cmp.Or(p.Basis, usual.basis)
	p.Throughput = cmp.Or(p.Throughput, Significant(usual.heat*3.6/p.LHV, 3))
	p.Feeders, p.Sections, p.Zones = cmp.Or(p.Feeders, 1), cmp.Or(p.Sections, 3), cmp.Or(p.Zones, 4)
	for _, bound := range []struct {
		name             string
		value, low, high float64
	}{
		{"lhv", p.LHV, p.kind.leastLHV, p.kind.mostLHV}, // first, since the throughput may follow from it
		{"throughput", p.Throughput, leastThroughput, mostThroughput},
		{"feeders", float64(p.Feeders), 1, mostFeeders}, {"sections", float64(p.Sections), 1, mostSections}, {"zones", float64(p.Zones), 1, mostZones},
	} {
		if !(bound.value >= bound.low && bound.value <= bound.high) {
			return fmt.Errorf("%s must be from %g to %g, not %g", bound.name, bound.low, bound.high, bound.value)
		}
	}
	p.heat = p.Throughput * p.LHV / 3.6
	p.steam = Significant(usual.yield*p.heat, 3)

	waste := usual.waste.withLHV(p.LHV)
	air, vapour := waste.atO2(usual.o2, usual.basis == "wet")
	p.air, p.o2 = 1000*p.Throughput*air/(1+usual.falseAir), usual.o2
	if p.Basis != usual.basis {
		p.o2 = Significant(p.o2*map[string]float64{"wet": 1 - vapour, "dry": 1 / (1 - vapour)}[p.Basis], 2)
	}
	return nil
}

// line writes a line, in which each %v takes a number with three digits.
func (p *page) line(format string, numbers ...float64) {
	for _, n := range numbers {
		format = strings.Replace(format, "%v", plain(Significant(n, 3)), 1)
	}
	p.text.WriteString(format + "\n")
}

func (p *page) writeDesign() {
	p.line("# A calm day at full load. Replace these figures with yours; stoker design shows all that follows from them.\n[design]")
	p.line("throughput = %v # t/h as fed\nlhv = %v # MJ/kg as fed", p.Throughput, p.LHV)
	p.line("furnace_temp = %v # °C", p.kind.reference.temp)
	if bed := p.kind.reference.bedTemp; bed > 0 {
		p.line("bed_temp = %v # °C", bed)
	}
	p.line("\n# What to hold. Operators may move a setpoint between min and max.\n[setpoints]")
	for _, role := range p.kind.setpoints {
		values := map[string][]float64{
			Steam: {p.steam, 0.6 * p.steam, 1.1 * p.steam}, O2: {p.o2, min(3.5, p.o2-1), math.Ceil(p.o2 + 4)},
			FurnaceTemp: {p.kind.reference.temp, 880, 1050}, BedTemp: {p.kind.reference.bedTemp, 680, 850},
		}
		p.line(role+" = { value = %v, min = %v, max = %v }", values[role]...)
	}
}

func (p *page) writeSensors() {
	p.line("\n# Names and units are yours, and the role says what each signal is. One without a role is only monitored.\n[sensors]")
	for _, r := range p.kind.sensors {
		entry := func(name, more string, low, high float64) {
			p.line(fmt.Sprintf("%s = { role = %q, unit = %q, ", name, r.role, r.units[0].name)+"min = %v, max = %v"+more+" }", low, high)
		}
		switch r.role {
		case Steam:
			entry(r.role, "", 0, Significant(1.8*p.steam, 2))
		case O2:
			entry(r.role, fmt.Sprintf(", basis = %q", p.Basis), -1, 25)
		case RecircO2:
			entry(r.role, "", -1, 25)
		case FurnaceTemp, BedTemp:
			entry(r.role, "", 0, 1370)
		case BedPressure:
			for zone := range max(p.Zones-1, 1) {
				entry(fmt.Sprint("dp_", zone+1), fmt.Sprintf(", air = %q", numbered("air", zone, p.Zones)), -500, 6000)
			}
		case CO:
			entry(r.role, "", -20, 6000)
		case NOx:
			if r.least > 0 {
				entry(r.role, "", -20, 2000)
			}
		}
	}
}

func (p *page) writeActuators() {
	p.line("\n# nominal is the position on that calm day, rate the top speed per second, and safe the position in the mode safe.")
	if p.plant == "grate" {
		p.line("# Sections and zones go in order, from the feeder to the ash.")
	}
	p.line("[actuators]")
	entry := func(name, role, unit string, numbers ...float64) {
		p.line(fmt.Sprintf("%s = { role = %q, unit = %q, ", name, role, unit)+"nominal = %v, low = %v, high = %v, rate = %v, safe = %v }", numbers...)
	}
	flow := func(name, role string, nominal, low, high, rate, safe float64) {
		entry(name, role, "Nm³/h", nominal, low*nominal, high*nominal, rate*nominal, safe*nominal)
	}
	for i := range p.Feeders {
		switch p.plant {
		case "grate":
			entry(numbered("ram", i, p.Feeders), Feed, "%", 50, 0, 100, 2, 0)
		case "fluidbed":
			entry(numbered("screw", i, p.Feeders), Feed, "%", 67, 0, 100, 2.5, 0)
		default:
			entry(numbered("pump", i, p.Feeders), Feed, "%", 73, 0, 100, 0.7, 0)
		}
	}
	air := func(role string) float64 {
		return p.air * p.kind.actuators[slices.IndexFunc(p.kind.actuators, func(r actuatorRole) bool { return r.role == role })].share
	}
	switch p.plant {
	case "grate":
		for i := range p.Sections {
			entry(numbered("grate", i, p.Sections), GrateSection, "%", 45, 5, 100, 2, 22)
		}
		for i := range p.Zones {
			flow(numbered("air", i, p.Zones), PrimaryAir, air(PrimaryAir)*(airUpTo(i+1, p.Zones)-airUpTo(i, p.Zones)), 0.5, 1.4, 0.015, 0.65)
		}
		flow(SecondaryAir, SecondaryAir, air(SecondaryAir), 0.4, 1.7, 0.015, 0.65)
	case "fluidbed":
		flow(PrimaryAir, PrimaryAir, air(PrimaryAir), 0.5, 1.75, 0.025, 1)
		flow(BedRecirc, BedRecirc, air(BedRecirc), 0.14, 1.57, 0.029, 1)
		flow(SecondaryAir, SecondaryAir, air(SecondaryAir), 0.24, 1.64, 0.036, 0.45)
		flow(TopRecirc, TopRecirc, air(TopRecirc), 0, 2.14, 0.071, 0.1)
	default:
		flow(PrimaryAir, PrimaryAir, air(PrimaryAir), 0.83, 1.4, 0.0083, 0.91)
	}
	switch power := Significant(0.7*p.heat, 2); p.Burner {
	case "on-off":
		p.line(`burner = { role = "burner", unit = "MW", on_off = true, high = %v, safe = %v, min_on = 300, min_off = 120 }`, power/3, power/3)
	case "none":
	default:
		entry(Burner, Burner, "MW", 0, 0, power, power/50, power/2)
	}
}

// airUpTo is the share of the primary air that the first zones usually get: most goes a little before the middle.
func airUpTo(zone, zones int) float64 {
	x := float64(zone) / float64(zones)
	return 0.3*x + 0.7*x*x*(6-8*x+3*x*x)
}

func numbered(name string, i, of int) string {
	if of == 1 {
		return name
	}
	return fmt.Sprint(name, "_", i+1)
}
