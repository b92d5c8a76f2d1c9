// Package sim simulates the furnaces that every strategy is scored on.
//
// A [Plant] advances one second at a time: actuators follow their commands,
// the waste varies, the furnace burns, and the sensors report it late and with
// noise. Only the third part differs between furnace types; each type has one
// file and one line in the table of designs. A [Fault] is laid over the
// actuators, the waste and the readings, and leaves the equations alone.
//
// [New] gives a built-in plant. [ForSite] gives one with a site's own signals,
// layout and size, and with a PLC: a grate of the fleet, or a built-in bed scaled.
//
// The plants are the truth of a benchmark, so nothing that controls may import
// this package, and no constant here is ever changed to improve a score. Their
// structure and operating points are published ones; their constants are
// fitted to those points and are not measurements of a real furnace.
//
// Inside the equations the units are kg, s, kW, kJ, °C and Nm³/s. Signals
// carry the units of their descriptions.
package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/furnace"
)

// Options says how a plant departs from the calm, nominal one.
type Options struct {
	Seed        uint64             // equal seeds give equal waste and noise, whatever is commanded
	Noise       bool               // add noise to the readings
	RandomWaste bool               // let the disturbances wander about their means
	Vary        map[string]float64 // factors on the plant's constants, by name

	// Of a plant for a version 2 site:
	Furnace int    // the number that a grate's unknown constants are drawn from; 0 for the site's
	PLC     string // acc or pi; "" for acc on a grate, and pi on a bed
}

// Plant is one simulated furnace. Only its faults and shifts may be changed concurrently.
//
// The slices that its methods return are the plant's own: read them, do not
// change them. Those of values are kept up to date by every Step.
type Plant struct {
	design  *design
	process process
	options Options

	drives      []drive
	waste       []wander
	instruments []instrument
	taps        []tap // by output

	commands     []float64 // by actuator, from outside
	positions    []float64 // as reported
	applied      []float64 // as the furnace gets them
	disturbances []float64
	values       []string  // the names of what the process observes
	observed     []float64 // and one more, which stays 0
	truth        []float64
	readings     []float64

	vitals     vitalValues
	steam      int                               // of the values
	fired      func(positions []float64) float64 // MW
	designHeat float64                           // MW
	steamDraw  float64                           // t/h

	plc    *plc // nil on a built-in plant
	driven bool

	failures failures
	switches [len(switchNames)]bool
	silent   bool
}

// New returns the named plant in its steady state at nominal positions and
// mean disturbances.
func New(name string, options Options) (*Plant, error) {
	d, err := lookUp(name)
	if err != nil {
		return nil, err
	}
	if options.Furnace != 0 || options.PLC != "" {
		return nil, fmt.Errorf("the built-in %s has no number and no PLC: those belong to the fleet and to version 2 sites", name)
	}
	p, err := barePlant(d, d.outputNames(), options)
	if err != nil {
		return nil, err
	}
	for _, a := range d.actuators {
		p.drives = append(p.drives, newDrive(a, a.Name, options.Vary))
	}
	for _, s := range d.sensors {
		p.instruments = append(p.instruments, newInstrument(s, p.tap(s.Name), options.Seed))
	}
	for _, o := range d.outputs {
		p.taps = append(p.taps, p.tap(o.Name))
	}
	process, burner := d.build(options.Vary), d.actuator(furnace.Burner)
	p.process, p.fired = process, func(positions []float64) float64 { return positions[burner] }
	if !p.settle(process) {
		return nil, fmt.Errorf("the %s plant has no steady state with these variations", name)
	}
	p.start()
	return p, nil
}

// barePlant returns a plant that lacks its process and its signals.
func barePlant(d *design, values []string, options Options) (*Plant, error) {
	if err := variation(options.Vary).check(d); err != nil {
		return nil, err
	}
	p := &Plant{design: d, options: options, values: values, observed: make([]float64, len(values)+1)}
	for _, w := range d.disturbances {
		p.waste = append(p.waste, newWander(w, options.Seed))
		p.disturbances = append(p.disturbances, w.Mean)
	}
	p.steam = p.value(furnace.Steam)
	return p, nil
}

// value returns the index of something that the process observes, or else that of nothing.
func (p *Plant) value(name string) int {
	if i := slices.Index(p.values, name); i >= 0 {
		return i
	}
	return p.nothing()
}

func (p *Plant) nothing() int { return len(p.values) }

func (p *Plant) tap(name string) tap { return tap{p.value(name), unconverted} }

// atNominal is what the furnace gets at the nominal positions.
func (p *Plant) atNominal() (applied []float64) {
	for _, d := range p.drives {
		applied = append(applied, d.Nominal*d.gain)
	}
	return applied
}

// settle runs a furnace from its first guess until it no longer moves.
func (p *Plant) settle(process steadyProcess) bool {
	const (
		look      = 200       // s between comparisons
		patience  = 1_000_000 // s
		tolerance = 1e-8
	)
	still := func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(a)) }
	applied := p.atNominal()
	for range patience / look {
		before := slices.Clone(process.state())
		for range look {
			process.advance(applied, p.disturbances)
		}
		if slices.EqualFunc(before, process.state(), still) {
			return true
		}
	}
	return false
}

// start puts the actuators at their nominal positions, and the instruments at what they find.
func (p *Plant) start() {
	for _, d := range p.drives {
		p.positions = append(p.positions, d.Nominal)
	}
	p.commands, p.applied, p.truth = slices.Clone(p.positions), p.atNominal(), make([]float64, len(p.taps))
	p.vitals = p.findVitals()
	p.observe()
	for i := range p.instruments {
		p.instruments[i].start(p.observed)
		p.readings = append(p.readings, p.instruments[i].steady)
	}
	p.applyFaults(nil)
}

// Step advances the plant by one second. It allocates nothing.
func (p *Plant) Step() {
	inForce := p.failures.load()
	p.move(inForce)
	for i := range p.waste {
		p.disturbances[i] = p.waste[i].next(p.options.RandomWaste)
	}
	p.blockChute(inForce)
	p.process.advance(p.applied, p.disturbances)
	p.observe()
	p.measure()
	p.applyFaults(inForce)
}

func (p *Plant) move(inForce []*failure) {
	targets := p.commands
	if p.plc != nil {
		targets = p.plc.decide(p)
	}
	for i := range p.drives {
		d := &p.drives[i]
		if !isStuck(i, inForce) {
			p.positions[i] = d.move(p.positions[i], targets[i])
		}
		p.applied[i] = d.apply(p.positions[i])
		if p.plc != nil && !p.driven {
			p.commands[i] = d.reachable(p.positions[i]) // what the next controller does not write stays put
		}
	}
}

func (p *Plant) observe() {
	p.process.observe(p.applied, p.disturbances, p.observed)
	if p.steam != p.nothing() {
		p.observed[p.steam] -= p.steamDraw
	}
	for i, t := range p.taps {
		p.truth[i] = t.of(p.observed)
	}
}

func (p *Plant) measure() {
	for i := range p.instruments {
		p.readings[i] = p.instruments[i].read(p.observed, p.options.Noise)
	}
}

// Command sends an actuator, by its index in Actuators, towards a value until
// it is commanded again. The actuator stops at the ends of its range, and
// ignores NaN.
func (p *Plant) Command(actuator int, value float64) {
	if !math.IsNaN(value) {
		p.commands[actuator] = p.drives[actuator].reachable(value)
	}
}

// SetMean moves the mean of a disturbance, from the next step on.
func (p *Plant) SetMean(disturbance string, mean float64) error {
	w, err := p.wanderOf(disturbance, mean)
	if err == nil {
		w.Mean = mean
	}
	return err
}

// Shift holds a disturbance so far from its mean, until it is shifted by 0.
// Any goroutine may call it.
func (p *Plant) Shift(disturbance string, by float64) error {
	w, err := p.wanderOf(disturbance, by)
	if err == nil {
		w.shift.Store(math.Float64bits(by))
	}
	return err
}

// wanderOf finds a disturbance that is to take a value.
func (p *Plant) wanderOf(disturbance string, value float64) (*wander, error) {
	if math.IsNaN(value) {
		return nil, fmt.Errorf("the mean of %s must be a number", disturbance)
	}
	for i := range p.waste {
		if p.waste[i].Name == disturbance {
			return &p.waste[i], nil
		}
	}
	var names []string
	for _, d := range p.Disturbances() {
		names = append(names, d.Name)
	}
	return nil, fmt.Errorf("the %s plant has no disturbance %q; it has %s", p.Name(), disturbance, strings.Join(names, ", "))
}

// SetSteamDraw takes so many t/h off the steam output, true and measured, from
// the next step on. It does nothing on a plant that raises no steam.
func (p *Plant) SetSteamDraw(draw float64) { p.steamDraw = draw }

// Name returns the furnace type.
func (p *Plant) Name() string { return p.design.name }

// Number is what a version 2 grate was drawn from, and 0 on other plants.
func (p *Plant) Number() int { return p.options.Furnace }

// Actuators describes what Command moves and Positions reports.
func (p *Plant) Actuators() []Actuator { return p.design.actuators }

// Sensors describes the values of Readings.
func (p *Plant) Sensors() []Sensor { return p.design.sensors }

// Outputs describes the values of Truth.
func (p *Plant) Outputs() []Output { return p.design.outputs }

// Disturbances describes the values of Waste, with the means that a run starts from.
func (p *Plant) Disturbances() []Disturbance { return p.design.disturbances }

// Positions returns where the actuators are.
func (p *Plant) Positions() []float64 { return p.positions }

// Readings returns what the sensors show: NaN for one that is open.
func (p *Plant) Readings() []float64 { return p.readings }

// Truth returns the true outputs, which no controller may see.
func (p *Plant) Truth() []float64 { return p.truth }

// Waste returns the disturbances that acted in the last step.
func (p *Plant) Waste() []float64 { return p.disturbances }
