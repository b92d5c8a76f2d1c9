package sim

import (
	"fmt"
	"slices"

	"stoker/internal/furnace"
	"stoker/sim/internal/fleet"
)

// What a fleet grate observes, in standard units. The zones' pressures follow.
var fleetValues = []string{
	furnace.Steam, furnace.O2, furnace.FurnaceTemp, furnace.BurnoutTemp, furnace.CO, furnace.NOx,
	"lhv", "heat_release", "bed_depth", "fire_end", "unburnt", probedO2,
}

// probedO2 is that of the streak of gas in which the probe sits.
const probedO2 = "probed_o2"

// fleetOutputs are shown beside what the sensors measure.
var fleetOutputs = []Output{
	{"lhv", "MJ/kg"}, // of the waste that is now burning
	{"heat_release", "MW"},
	{"bed_depth", "%"}, // of the usual, over the first probed zone
	{"fire_end", "%"},  // of the grate's length
	{"unburnt", "%"},   // loss on ignition
}

var (
	fleetVariations = []string{"burn_rate", "dry_rate", "wall_area", "furnace_capacity", "boiler_lag", "air_gain"}
	fleetGains      = map[string]fleet.Gains{accPLC: fleet.ACC, piPLC: fleet.PI}
)

// fleetDisturbances are the conditions of a fleet grate. They stay at their
// means: the grate draws the waste's random changes itself.
func fleetDisturbances(d *fleet.Design) []Disturbance {
	return []Disturbance{
		{Name: "moisture", Mean: d.Moisture(), Low: 0.08, High: 0.62},
		{Name: "fill", Mean: 1, Low: 0, High: 1.6},
		{Name: "quality", Mean: 1, Low: 0.7, High: 1.3},
		{Name: "reactivity", Mean: 1, Low: 0.5, High: 1.5},
		{Name: "fouling", Mean: 0, Low: 0, High: 0.6},
		{Name: "leak", Mean: 0, Low: 0, High: 0.3},
	}
}

// fleetGrate is the process of a version 2 grate.
type fleetGrate struct {
	*fleet.Grate
	probed []int // zones
}

func (g fleetGrate) advance(u, d []float64) {
	g.Step(u, fleet.Conditions{Moisture: d[0], Fill: d[1], Quality: d[2], Reactivity: d[3], Fouling: d[4], Leak: d[5]})
}

func (g fleetGrate) observe(u, _, values []float64) {
	pressures := values[copy(values, []float64{
		g.Steam, g.O2, g.Temp, g.BurnoutTemp, g.CO, g.NOx,
		g.LHV, g.HeatRelease, g.BedDepth(), 100 * g.FireEnd, g.Unburnt, g.ProbedO2(),
	}):]
	for _, zone := range g.probed {
		pressures[zone] = g.Pressure(zone, u)
	}
}

func newFleetGrate(f *furnace.Furnace, options Options) (*Plant, error) {
	gains, known := fleetGains[options.PLC]
	if !known {
		return nil, fmt.Errorf("a grate's PLC is %s or %s, not %q", accPLC, piPLC, options.PLC)
	}
	if err := checkNumber(options.Furnace); err != nil {
		return nil, err
	}
	d, err := fleet.For(f, options.Furnace)
	if err != nil {
		return nil, err
	}
	values := slices.Concat(fleetValues, make([]string, d.Zones()))
	p, err := newSitePlant(f, values, fleetDisturbances(d), fleetVariations, options)
	if err != nil {
		return nil, err
	}
	vary := variation(options.Vary)
	grate, err := d.Light(options.Seed, options.RandomWaste, fleet.Variation{
		BurnRate: vary.factor("burn_rate"), DryRate: vary.factor("dry_rate"), WallArea: vary.factor("wall_area"),
		FurnaceCapacity: vary.factor("furnace_capacity"), BoilerLag: vary.factor("boiler_lag"),
	})
	if err != nil {
		return nil, err
	}
	for i, a := range f.Actuators {
		drive := p.addSiteActuator(a, d.Drives[i].Lag)
		drive.approach, drive.backlash = eulerApproach(drive.Lag), d.Drives[i].Backlash
	}
	p.process = fleetGrate{grate, p.addFleetSensors(f, d)}
	if f.SensorFor(furnace.CO) < 0 {
		p.addOutput(Output{furnace.CO, "mg/Nm³"}, p.tap(furnace.CO))
	}
	for _, o := range fleetOutputs {
		p.addOutput(o, p.tap(o.Name))
	}
	p.fired, p.designHeat = d.Fired, d.Heat()
	p.plc = newPLC(f, d.NewPLC(gains))
	p.start()
	p.measure()
	return p, nil
}

// addFleetSensors returns the zones that are probed.
func (p *Plant) addFleetSensors(f *furnace.Furnace, d *fleet.Design) (probed []int) {
	noise := d.Noise(p.options.Seed)
	for i, s := range f.Sensors {
		like := d.Instruments[i]
		if like == (fleet.Instrument{}) {
			p.addMonitor(s)
			continue
		}
		from := tap{p.value(s.Role), s.Conversion}
		if zone := d.Zone(s); zone >= 0 {
			from.source, probed = len(fleetValues)+zone, append(probed, zone)
		}
		m := p.addSiteSensor(s, from, Sensor{Lag: like.Lag, Delay: like.Delay, Noise: like.Noise})
		m.approach, m.random = eulerApproach(p.design.sensors[i].Lag), noise
		if s.Role == furnace.O2 {
			m.source = p.value(probedO2)
		}
	}
	return probed
}
