package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"stoker/internal/furnace"
	"stoker/sim/internal/fleet"
)

// A bed's balances hold at any size if its volumes, heat capacities and losses
// grow with its flows. So a scaled bed is the built-in one, with the flows
// divided by its size on the way in, and multiplied on the way out.

// bedProcess is a built-in bed.
type bedProcess interface {
	steadyProcess
	// vapour is the share of water in the flue gas that was last observed.
	vapour() float64
}

// bedScaling is what scaling needs to know of a built-in bed.
type bedScaling struct {
	wetO2 bool
	// fit returns the size of a site's bed and the built-in bed's feed that stands for its
	// throughput. It moves the means of the disturbances to the site's waste.
	fit   func(site furnace.Design, disturbances []Disturbance) (size, feed float64)
	loops []bedLoop // of its PLC
}

var bedScalings = map[string]bedScaling{
	fluidbedDesign.name: {wetO2: true, fit: fitFluidbed, loops: fluidbedLoops},
	sludgeDesign.name:   {wetO2: false, fit: fitSludge, loops: sludgeLoops},
}

// moistureFor sets a disturbance's mean to the moisture that gives a heating value, as far as its range allows.
func moistureFor(moisture *Disturbance, dryLHV, lhv float64) {
	moisture.Mean = clamp((dryLHV-lhv)/(dryLHV+latentHeat/1000.0), moisture.Low, moisture.High)
}

// fitFluidbed sizes a bed by the heat of its waste.
func fitFluidbed(site furnace.Design, disturbances []Disturbance) (size, feed float64) {
	moisture := &disturbances[0]
	heat := fluidbedDesign.actuators[0].Nominal * heatingValue(moisture.Mean, 1)
	moistureFor(moisture, heatingValue(0, 1), site.LHV)
	return site.Throughput * site.LHV / heat, heat / heatingValue(moisture.Mean, 1)
}

// fitSludge sizes a bed by its dry solids.
func fitSludge(site furnace.Design, disturbances []Disturbance) (size, feed float64) {
	const usualNOx = 173 // mg/Nm³
	moisture, volatile, nitrogen := &disturbances[0], disturbances[1], &disturbances[2]
	moistureFor(moisture, volatileHeat*volatile.Mean, site.LHV)
	nitrogen.Mean = clamp(nitrogen.Mean*cmp.Or(site.NOx, usualNOx)/usualNOx, nitrogen.Low, nitrogen.High)
	feed = sludgeDesign.actuators[0].Nominal
	return 1000 * site.Throughput * (1 - moisture.Mean) / feed, feed
}

// scaledBed is the process of a version 2 bed.
type scaledBed struct {
	bedProcess
	inlets []inlet   // by actuator of the site
	inputs []float64 // by actuator of the built-in bed

	wetO2, wetProbes bool  // the basis of the built-in bed, and of the site
	o2               []int // the values that have a basis
}

// inlet leads an actuator of the site to one of the built-in bed.
type inlet struct {
	to      int
	perUnit float64
}

func (b *scaledBed) gather(positions []float64) []float64 {
	clear(b.inputs)
	for i, in := range b.inlets {
		b.inputs[in.to] += in.perUnit * positions[i]
	}
	return b.inputs
}

func (b *scaledBed) advance(u, d []float64) { b.bedProcess.advance(b.gather(u), d) }

func (b *scaledBed) observe(u, d, values []float64) {
	b.bedProcess.observe(b.gather(u), d, values)
	for _, i := range b.o2 {
		if b.wetProbes && !b.wetO2 {
			values[i] *= 1 - b.vapour()
		} else if b.wetO2 && !b.wetProbes {
			values[i] /= 1 - b.vapour()
		}
	}
}

func newScaledBed(f *furnace.Furnace, options Options) (*Plant, error) {
	builtin, err := lookUp(f.Type)
	if err != nil {
		return nil, err
	}
	if options.PLC != piPLC {
		return nil, fmt.Errorf("a bed's PLC is %s, not %q", piPLC, options.PLC)
	}
	scaling, disturbances := bedScalings[f.Type], slices.Clone(builtin.disturbances)
	size, feed := scaling.fit(f.Design, disturbances)
	p, err := newSitePlant(f, builtin.outputNames(), disturbances, builtin.variations, options)
	if err != nil {
		return nil, err
	}
	bed := &scaledBed{
		bedProcess: builtin.build(options.Vary).(bedProcess), inputs: make([]float64, len(builtin.actuators)),
		wetO2: scaling.wetO2, wetProbes: f.Plumbing.WetO2, o2: []int{p.value(furnace.O2)},
	}
	if f.SensorFor(furnace.RecircO2) >= 0 {
		bed.o2 = append(bed.o2, p.value(furnace.RecircO2))
	}
	for _, a := range f.Actuators {
		in, err := newInlet(f, a, builtin, size, feed)
		if err != nil {
			return nil, err
		}
		bed.inlets = append(bed.inlets, in)
		p.addSiteActuator(a, builtin.actuators[in.to].Lag)
	}
	p.addBedSignals(f, builtin, size)

	burner := builtin.actuator(furnace.Burner)
	p.fired = func(positions []float64) float64 { return size * bed.gather(positions)[burner] }
	p.process, p.plc = bed, newPLC(f, newBedPLC(f, scaling.loops, bed.inlets, steamFactor(f, size)))
	if !p.settle(bed) {
		return nil, errors.New("the simulated bed has no steady state at the site's nominal positions, with these variations")
	}
	p.start()
	return p, nil
}

// newInlet scales an actuator. The feeders share the design throughput, and a metered flow acts as it is.
// Any other drive delivers the built-in bed's nominal flow at its own nominal position.
func newInlet(f *furnace.Furnace, a furnace.Actuator, builtin *design, size, feed float64) (inlet, error) {
	to := builtin.actuator(a.Role)
	if to < 0 {
		return inlet{}, fmt.Errorf("the simulated %s has no actuator with the role %s, which %s has", f.Type, a.Role, a.Name)
	}
	peers, nominal := f.ActuatorsFor(a.Role), 0.0
	for _, i := range peers {
		nominal += f.Actuators[i].Scale * f.Actuators[i].Nominal
	}
	switch own := builtin.actuators[to]; {
	case a.Role == furnace.Feed:
		return inlet{to, feed * a.Scale / nominal}, nil
	case fleet.IsMetered(a):
		return inlet{to, a.Scale / size}, nil
	case a.Nominal == 0:
		return inlet{to, own.High / a.High / float64(len(peers))}, nil
	default:
		return inlet{to, own.Nominal * a.Scale / nominal}, nil
	}
}

// steamFactor is the site's steam over the built-in bed's: its size, and the conditions of its steam.
func steamFactor(f *furnace.Furnace, size float64) float64 {
	const builtinSteam = 45.6 // t/h
	i := f.SetpointFor(furnace.Steam)
	if i < 0 {
		return size
	}
	return f.Setpoints[i].Standard(f.Setpoints[i].Nominal) / builtinSteam
}

// addBedSignals gives the plant the site's sensors, and then the built-in bed's outputs that none of them shows.
func (p *Plant) addBedSignals(f *furnace.Furnace, builtin *design, size float64) {
	scaled := func(value string, c furnace.Conversion) tap {
		switch value {
		case furnace.Steam:
			c.Scale /= steamFactor(f, size)
		case "heat_release":
			c.Scale /= size
		}
		return tap{p.value(value), c}
	}
	for _, s := range f.Sensors {
		i := slices.IndexFunc(builtin.sensors, func(own Sensor) bool { return own.Name == s.Role })
		if i < 0 {
			p.addMonitor(s)
			continue
		}
		p.addSiteSensor(s, scaled(s.Role, s.Conversion), builtin.sensors[i])
	}
	for _, o := range builtin.outputs {
		if f.SensorFor(o.Name) < 0 {
			p.addOutput(o, scaled(o.Name, unconverted))
		}
	}
}
