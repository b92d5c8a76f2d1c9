package furnace

import (
	"fmt"
	"math"
	"slices"

	"stoker/internal/site/settings"
)

// The lumped actuators of a grate that are not named by their roles. The sections and zones under the
// fire move as one, and so do those behind it. Speeds are in % of nominal.
const (
	GrateSpeed   = "grate_speed"
	BurnoutSpeed = "burnout_speed"
	BurnoutAir   = "burnout_air"
)

// burnoutFrom is where on the grate a section or a zone must start to count as behind the fire.
const burnoutFrom = 0.59

// stretches lumps the probes by the middles of their zones. Each reads the bed's resistance over the usual one.
var stretches = []struct {
	name string
	upTo float64
}{{"bed_front", 0.25}, {"bed_middle", 0.45}, {"bed_rear", 1}}

// span is a stretch of the grate, in shares of its length.
type span struct{ from, to float64 }

func (s span) middle() float64 { return (s.from + s.to) / 2 }

// covers is the share of a cell that lies within s.
func (s span) covers(cell int) float64 {
	from, to := cellEdges[cell], cellEdges[cell+1]
	return max(min(to, s.to)-max(from, s.from), 0) / (to - from)
}

// spanOf is where a section or a zone lies.
func (l *layout) spanOf(actuator int) (s span) {
	for _, i := range l.ActuatorsFor(l.Actuators[actuator].Role) {
		if i < actuator {
			s.from += l.Actuators[i].Length
		}
	}
	return span{s.from, s.from + l.Actuators[actuator].Length}
}

// divide parts the sections, or the zones, into those under the fire and those behind it.
func (l *layout) divide(role string) (main, late []int, behind span) {
	behind = span{1, 1}
	for _, i := range l.ActuatorsFor(role) {
		if s := l.spanOf(i); s.from < burnoutFrom {
			main = append(main, i)
		} else {
			late, behind.from = append(late, i), min(behind.from, s.from)
		}
	}
	return main, late, behind
}

// speeds makes members of sections, whose mean speed counts.
func (l *layout) speeds(sections []int) (members []Member) {
	length := 0.0
	for _, i := range sections {
		length += l.Actuators[i].Length
	}
	for _, i := range sections {
		members = append(members, Member{i, 100 * l.Actuators[i].Length / length / l.Actuators[i].Nominal})
	}
	return members
}

func lumpGrate(l *layout) modelReader {
	sections, lateSections, lateSpeed := l.divide(GrateSection)
	zones, lateZones, lateAir := l.divide(PrimaryAir)
	orElse := func(index, main int) int {
		if index < 0 {
			return main
		}
		return index
	}
	g := &ZonedGrate{waste: l.Waste, wetO2: l.Plumbing.WetO2, outputs: zonedOutputs[:len(zonedOutputs):len(zonedOutputs)]}
	g.feed = l.lumpActuator(Feed, "t/h", l.flows(l.ActuatorsFor(Feed)))
	g.speed = l.lumpActuator(GrateSpeed, "%", l.speeds(sections))
	g.burnoutSpeed = orElse(l.lumpActuator(BurnoutSpeed, "%", l.speeds(lateSections)), g.speed)
	g.air = l.lumpActuator(PrimaryAir, "Nm³/h", l.flows(zones))
	g.burnoutAir = orElse(l.lumpActuator(BurnoutAir, "Nm³/h", l.flows(lateZones)), g.air)
	g.secondary = l.lumpActuator(SecondaryAir, "Nm³/h", l.flows(append(l.ActuatorsFor(SecondaryAir), l.ActuatorsFor(TertiaryAir)...)))
	g.recirc = l.lumpActuator(Recirculation, "Nm³/h", l.flows(l.ActuatorsFor(Recirculation)))
	g.burner = l.lumpBurner()
	g.nominal, g.falseAir = l.Lumped.Nominal(), l.kind.reference.falseAir*l.total(FreshAir[:]...)/hour

	for j := range g.cells {
		c, flux := &g.cells[j], 0.0
		for _, i := range l.ActuatorsFor(PrimaryAir) {
			flux += l.spanOf(i).covers(j) * l.Actuators[i].Scale * l.Actuators[i].Nominal / l.Actuators[i].Length
		}
		c.length, c.lateSpeed, c.lateAir = cellEdges[j+1]-cellEdges[j], lateSpeed.covers(j), lateAir.covers(j)
		c.capacity = c.length * math.Sqrt(flux/l.total(PrimaryAir))
	}

	l.lumpSensor(Steam, "t/h", 1)
	l.lumpSensor(O2, "%", 1)
	l.lumpSensor(FurnaceTemp, "°C", 1)
	l.lumpProbes(g)
	if l.SensorFor(BurnoutTemp) >= 0 {
		l.lumpSensor(BurnoutTemp, "K", 1)
		s := &l.Lumped.Sensors[len(l.Lumped.Sensors)-1]
		s.Name = "burnout_rise" // over its usual value
		g.outputs = append(g.outputs, Output{s.Name, s.Unit})
	}
	return g.read
}

func (l *layout) lumpProbes(g *ZonedGrate) {
	from := 0.0
	for _, stretch := range stretches {
		lumped := Sensor{Name: stretch.name, Role: BedPressure, Conversion: unconverted, Max: 3, Optional: true}
		view := probeView{packing: zonedPacking + len(g.probes)}
		for i, s := range l.Sensors {
			if s.Role != BedPressure {
				continue
			}
			if zone := l.spanOf(s.Air); zone.middle() > from && zone.middle() <= stretch.upTo {
				lumped.Sources = append(lumped.Sources, i)
				for j := range view.cells {
					view.cells[j] += zone.covers(j) * g.cells[j].length / (zone.to - zone.from)
				}
			}
		}
		from = stretch.upTo
		if len(lumped.Sources) == 0 {
			continue
		}
		for j := range view.cells {
			view.cells[j] /= float64(len(lumped.Sources))
		}
		g.probes, g.outputs = append(g.probes, view), append(g.outputs, Output{Name: lumped.Name})
		l.Lumped.Sensors = append(l.Lumped.Sensors, lumped)
	}
}

func (g *ZonedGrate) read(t *settings.Table, f *Furnace) Model {
	bed, furnace, probe := t.Table("bed"), t.Table("furnace"), t.Table("probe")
	g.boiler = readBoiler(t.Table("boiler"))
	g.dryFeed = g.nominal[g.feed] * tonnePerH * (1 - g.waste.Moisture)
	g.residence, g.stroke = bed.Float("residence", 900, 14400), bed.Float("stroke", 20, 900)
	g.ignition = bed.Float("ignition", 30, 1800)
	g.airExponent, g.speedExponent = bed.Float("air_exponent", 0.1, 1), bed.Float("speed_exponent", 0, 1)
	g.response, g.wetDrag = bed.Float("response", 10, 600), bed.Float("wet_drag", 0, 10)
	g.thinBed, g.radiation = bed.Float("thin", 0.02, 0.4), bed.Float("radiation", 0, 0.003)
	g.charShare, g.charLag = bed.Float("char_share", 0, 0.8), bed.Float("char_lag", 30, 1800)
	g.airTemp, g.secondaryTemp = furnace.Float("air_temp", -30, 400), furnace.Float("secondary_air_temp", -30, 400)
	g.capacity, g.temp = furnace.Float("capacity", 1, 1e6), furnace.Float("temp", 700, 1400)
	fireEnd, o2 := bed.Float("fire_end", 35, 80), furnace.Float("o2", 1, 15)

	bedShare, exponent := probe.Float("bed_share", 0.2, 0.95), probe.Float("exponent", 1, 2)
	for i := range g.probes {
		name := g.outputs[len(zonedOutputs)+i].Name + "_share"
		probe.AssumeLearnt(name)
		g.probes[i].bare = 1/probe.FloatOr(name, bedShare, 0.2, 0.99) - 1
	}
	for i := range f.Sensors {
		if s := &f.Sensors[i]; s.Role == BedPressure {
			// Each stroke of the ram drops a lump, which the model does not follow.
			s.Exponent, s.Noise = exponent, bedShare*g.stroke/g.residence*2
		}
	}
	f.WasteCoolsFirst = true
	f.Plumbing = Plumbing{Air: []AirInlet{{g.air, g.airTemp}, {g.secondary, g.secondaryTemp}}, WetO2: g.wetO2, SteamRise: g.boiler.rise}
	if g.burnoutAir != g.air {
		f.Plumbing.Air = append(f.Plumbing.Air, AirInlet{g.burnoutAir, g.airTemp})
	}
	f.bedShare = bedShare
	g.readStates(t.Table("disturbances"), f)
	f.Thermal = g.boiler.thermal(g.temp, g.capacity, g.states[zonedMoisture])
	g.learnt.period = f.Period
	g.states = slices.Insert(g.states, zonedMoisture, g.learnt.readCorrection(t.Table("correction"))...)
	g.states = append(g.states, g.learnt.readRipples(t.Table("disturbances"), len(g.states))...)
	if t.OK() {
		g.calibrateBed(fireEnd / 100)
		g.calibrateFire(furnace, t.Table("boiler"), o2)
	}
	return g
}

func (g *ZonedGrate) readStates(t *settings.Table, f *Furnace) {
	g.states = append(g.boiler.states(), temperature(FurnaceTemp, g.temp, 1), balance("char", 1, 0.1, 0, 5), balance("ash", 1, 0.1, 0, 8))
	for j := bedCells; j > 0; j-- {
		g.states = append(g.states, balance(fmt.Sprint("depth_", j), 0, 0.1, 0, 8))
	}
	g.states[zonedEvaporation].Noise = 0.001 * g.boiler.steam // its lags are a guess
	g.states = append(g.states, balance("front", 1, 0.05, 0, 3), balance("lit", 1/(1+g.ignition/(g.cells[0].length*g.residence)), 0.05, 0, 1), balance("ram", 1, 0.05, 0, 5),
		readDisturbance(t, "moisture", g.waste.Moisture, 0.02, 0.7),
		readDisturbance(t, "fill", 1, 0, 2),
		readDisturbance(t, "reactivity", 0, -1.6, 0.7),
		readDisturbance(t, "vigour", 0, -1.2, 0.7),
		readDisturbance(t, "o2_error", 0, -4, 4),
		readDisturbance(t, "steam_loss", 0, -g.boiler.steam/2, g.boiler.steam/2),
	)
	for i := zonedAsh; i <= zonedVigour; i++ {
		g.states[i].Slow = i != zonedReactivity
	}
	packing := readDisturbance(t, "packing", 0, -1, 1)
	for _, s := range f.Sensors {
		if s.Role == BedPressure || s.Role == BurnoutTemp {
			packing.Name = s.Name + "_error"
			g.states = append(g.states, packing)
		}
	}
}

// calibrateBed sets the burn rate so that the fire ends where it is said to, and the depths to what that leaves.
func (g *ZonedGrate) calibrateBed(fireEnd float64) {
	x, dx := NominalState(g), make([]float64, len(g.states))
	shape, rate := g.cells, 0.0
	var b bedFire
	solve(&rate, 0.2, 30, func() float64 {
		arriving, unlit := 1.0, 1-x[zonedLit]
		for j := range g.cells {
			// arriving = depth + capacity·depth/(thinBed + depth)
			capacity := rate * shape[j].capacity
			half := (arriving - g.thinBed - capacity*(1-unlit)) / 2
			unlit *= unlit
			arriving = half + math.Sqrt(half*half+arriving*g.thinBed)
			g.cells[j].capacity, x[depthOf(j)] = capacity, arriving
		}
		x[zonedChar] = 1 - arriving
		b = g.bed(x, g.nominal, dx)
		return fireEnd - b.length
	})
	g.burnt, g.depth, g.tail = b.burnt, b.depth, b.tail
	for i := range g.states {
		g.states[i].Nominal = x[i]
	}
	for i := range g.probes {
		g.probes[i].usual = g.probes[i].resistance(x)
	}
}

// leastRadiated is the share of the heat that any furnace gives to its walls.
const leastRadiated = 0.1

// calibrateFire sets the oxygen demand, the radiation and the boiler's yield so that the design point is a steady state.
func (g *ZonedGrate) calibrateFire(t, boiler *settings.Table, o2 float64) {
	g.products = g.waste.burning()
	analysis := g.products.O2
	burn := func() flame { return g.fire(g.burnt, g.waste.Moisture, g.nominal) }
	if !solve(&g.products.O2, 1.6*analysis, 0.5*analysis, func() float64 { return g.o2(burn().gas) - o2 }) {
		t.Mistake("o2", contradictsAnalysis)
		return
	}
	fire := burn()
	gap := fire.heat - fire.gas.Enthalpy(g.temp)
	g.radiated = max(gap, leastRadiated*fire.heat)
	g.surplus = gap - g.radiated
	g.boiler.calibrate(boiler, fire.heat-g.surplus-fire.gas.Enthalpy(g.boiler.exitTemp))
}
