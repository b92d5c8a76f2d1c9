package testbench

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/loops"
	"stoker/sim"
)

const (
	latestOnset  = 40 * minute
	longestFault = 30 * minute
	recovery     = 30 * minute // from the last fault's end to the run's
	slowFault    = 90 * minute // for which a fault that stays is followed
	fleetSize    = 200         // furnaces that a campaign draws from
)

// subjects are the kinds of site that a campaign takes in turn. A grate of version 2 is one of the fleet.
var subjects = []subject{
	{"grate", 1, []string{"burn_rate", "dry_rate", "wall_area", "boiler_lag"}},
	{"fluidbed", 1, []string{"release_lag", "bed_capacity", "boiler_lag"}},
	{"grate", 2, []string{"burn_rate", "dry_rate", "wall_area", "boiler_lag", "sensor_lag", "actuator_lag"}},
	{"fluidbed", 2, []string{"release_lag", "bed_capacity", "boiler_lag", "sensor_lag", "actuator_lag"}},
	{"sludge", 1, []string{"nox_rate", "bed_capacity"}},
	{"sludge", 2, []string{"nox_rate", "bed_capacity", "sensor_lag", "actuator_lag"}},
}

type subject struct {
	plant      string
	version    int
	variations []string // beside air_gain and furnace_capacity
}

func (s subject) String() string { return fmt.Sprint(s.plant, s.version) }

func builtinSite(t testing.TB, plant string) *site.Site {
	s, err := site.Builtin(plant)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// site returns a site of the subject's kind, and the flags of stoker sim that choose it.
// number picks the furnace of the fleet, or the size of a bed.
func (s subject) site(number int) (of *site.Site, flags string, err error) {
	var text string
	switch {
	case s.version == 1:
		of, err = site.Builtin(s.plant)
		return of, "--plant " + s.plant, err
	case s.plant == "grate":
		text, err = sim.FleetSite(number)
		flags = fmt.Sprint("--furnace ", number)
	default:
		throughput := map[string]float64{"fluidbed": 5, "sludge": 2}[s.plant] * float64(1+number%5)
		text, err = furnace.Page(s.plant, furnace.Sketch{Throughput: throughput})
		text = fmt.Sprintf("version = 2\nline = %q\nplant = %q\n%s", s.plant, s.plant, text)
		flags = fmt.Sprintf("--site <(stoker init %s --throughput %g)", s.plant, throughput)
	}
	if err != nil {
		return nil, "", err
	}
	of, err = site.Parse(s.String(), []byte(text))
	return of, flags, err
}

// drawing is a trial that is being drawn.
type drawing struct {
	Trial
	siteFlags string

	subject subject
	random  *rand.Rand
	furnace *furnace.Furnace
	plant   *sim.Plant // at rest: only described
	length  time.Duration
}

// addLearning switches adaptation on. A grate becomes one of those that have a model file.
func (d *drawing) addLearning(number int) (err error) {
	if d.subject.String() == "grate2" {
		number = 1 + number%20
		text, _ := sim.FleetSite(number)
		model := filepath.Join(*learnt, fmt.Sprintf("fleet%d.json", number))
		if _, err := os.Stat(model); err != nil {
			model = site.NoModel
		}
		d.siteFlags = fmt.Sprintf("--furnace %d --model %s", number, model)
		d.Site, err = site.Reader{ModelFile: model}.Parse(d.subject.String(), []byte(text))
	}
	if err == nil {
		d.Site.Control.Adapt = true
	}
	return err
}

// draw returns the trial of a seed. Its strategy is any but the fallback. It has up to three faults that
// pass, and perhaps a lasting drift, a varied plant, a misstated lag, an operator's orders or a restart.
func draw(seed uint64) (d *drawing, err error) {
	d = &drawing{subject: subjects[seed%uint64(len(subjects))], random: rand.New(rand.NewPCG(seed, 0)), length: time.Hour}
	number := 1 + d.random.IntN(fleetSize)
	d.Site, d.siteFlags, err = d.subject.site(number)
	if *learnt != "" && err == nil {
		err = d.addLearning(number)
	}
	if err != nil {
		return nil, err
	}
	tuning := d.Site.Control.Tuning
	d.Seed, d.furnace = seed, d.Site.Control.Furnace
	d.Strategy = pick(d.random, slices.DeleteFunc(slices.Clone(tuning.Strategies()), func(name string) bool { return name == tuning.Fallback() }))
	d.plant, err = sim.ForSite(d.Site.Line, d.furnace, sim.Options{})
	if err != nil {
		return nil, err
	}
	for len(d.Faults)+len(d.Vary)+len(d.Misstate) == 0 {
		for _, part := range []struct {
			chance float64
			add    func()
		}{{0.6, d.addFault}, {0.25, d.addFault}, {0.1, d.addFault}, {0.25, d.addSlowDrift}, {0.25, d.addVariation}, {0.2, d.addMisstatement}} {
			if d.random.Float64() < part.chance {
				part.add()
			}
		}
	}
	if d.random.IntN(4) == 0 {
		d.addOrders()
	}
	if d.random.IntN(8) == 0 {
		d.order(restartOrder, d.badMoment())
	}
	d.Hours = math.Ceil(100*d.length.Hours()) / 100
	return d, nil
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func (d *drawing) upTo(seconds int) time.Duration {
	return time.Duration(d.random.IntN(seconds)) * time.Second
}

// factor is from 0.3 to 3, evenly on a logarithmic scale.
func (d *drawing) factor() float64 { return math.Round(30*math.Pow(10, d.random.Float64())) / 100 }

// share is a part of a sensor's usual reading, of either sign.
func (d *drawing) share(sensor string, shares ...float64) float64 {
	usual := d.plant.Readings()[slices.IndexFunc(d.plant.Sensors(), func(s sim.Sensor) bool { return s.Name == sensor })]
	return math.Round(1e4*usual*pick(d.random, shares)*pick(d.random, []float64{-1, 1})) / 1e4
}

// addFault takes the kind first, so that the one bus fails as often as the many sensors open.
func (d *drawing) addFault() {
	byKind := map[sim.FaultKind][]sim.Fault{}
	for _, f := range d.plant.PossibleFaults() {
		byKind[f.Kind] = append(byKind[f.Kind], f)
	}
	f := pick(d.random, byKind[pick(d.random, slices.Sorted(maps.Keys(byKind)))])
	f.Start = d.upTo(latestOnset)
	f.Length = time.Duration(1+longestFault*math.Pow(d.random.Float64(), 2)) * time.Second // many are short
	switch f.Kind {
	case sim.Spiking:
		f.Size = d.share(f.Target, 0.02, 0.1, 0.5, 2)
	case sim.Drifting:
		f.Size = d.share(f.Target, 0.02/30, 0.1/30, 0.5/30, 2.0/30) // reached in half an hour
	}
	d.Faults, d.length = append(d.Faults, f), max(d.length, f.Start+f.Length+recovery*time.Second)
}

// addSlowDrift adds one that stays, of 5 to 50 % of the reading in an hour.
func (d *drawing) addSlowDrift() {
	f := sim.Fault{Target: pick(d.random, d.plant.Sensors()).Name, Kind: sim.Drifting, Start: d.upTo(latestOnset)}
	f.Size = d.share(f.Target, 0.05/60, 0.15/60, 0.5/60)
	d.Faults, d.length = append(d.Faults, f), max(d.length, f.Start+slowFault*time.Second)
}

// addVariation passes over one that leaves the plant no steady state to start from.
func (d *drawing) addVariation() {
	vary := map[string]float64{pick(d.random, append([]string{"air_gain", "furnace_capacity"}, d.subject.variations...)): d.factor()}
	if _, err := sim.ForSite(d.Site.Line, d.furnace, sim.Options{Vary: vary}); err == nil {
		d.Vary = vary
	}
}

func (d *drawing) addMisstatement() {
	o2 := d.furnace.Sensors[d.furnace.SensorFor(furnace.O2)].Name
	keys := []string{o2 + ".delay", o2 + ".lag", pick(d.random, d.furnace.Sensors).Name + ".lag", pick(d.random, d.furnace.Actuators).Name + ".lag"}
	d.Misstate = map[string]float64{pick(d.random, keys): d.factor()}
}

// badMoment lies within a fault, or just after it.
func (d *drawing) badMoment() time.Duration {
	if len(d.Faults) == 0 {
		return d.upTo(latestOnset)
	}
	f := pick(d.random, d.Faults)
	return f.Start + d.upTo(inSeconds(f.Length)+5*minute)
}

func (d *drawing) order(what string, at time.Duration) {
	d.Orders, d.length = append(d.Orders, Order{what, at}), max(d.length, at+recovery*time.Second)
}

// addOrders has an operator go through one to three modes, and back to auto.
func (d *drawing) addOrders() {
	at := d.badMoment()
	for range 1 + d.random.IntN(3) {
		d.order(pick(d.random, loops.Modes()).String(), at)
		at += time.Second + d.upTo(5*minute)
	}
	d.order(resetOrder, at)
	d.order(loops.Auto.String(), at)
}

// command repeats the trial in a shell.
func (d *drawing) command() string {
	var line strings.Builder
	fmt.Fprintf(&line, "stoker sim %s --strategy %s --seed %d --hours %g", d.siteFlags, d.Strategy, d.Seed, d.Hours)
	for name, factor := range d.Vary {
		fmt.Fprintf(&line, " --vary %s=%g", name, factor)
	}
	for name, factor := range d.Misstate {
		fmt.Fprintf(&line, " --misstate %s=%g", name, factor)
	}
	for _, f := range d.Faults {
		fmt.Fprint(&line, " --fault ", f)
	}
	for _, o := range d.Orders {
		fmt.Fprint(&line, " --operator ", o)
	}
	return line.String()
}
