// Package testbench puts a controller through scenarios on a simulated plant,
// and scores it.
//
// The controller is the firmware's own cycle, and learns no more than it would
// on site: the sensors' readings, and an operator's requests at the moment
// they are made. The score comes from the other side: the plant's true values
// against the scenario's own setpoints. So a controller cannot improve its
// score by what it reports.
//
// [Run] closes the loop. [Script] drives a plant from a file, with no controller.
// [Stage] runs a scenario for a controller that is elsewhere.
package testbench

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/sim"
)

const (
	warmUp   = hour          // unscored, at the setpoints
	maxHours = 10 * 365 * 24 // the seconds must fit a 32-bit int
)

// PLCAlone is the strategy of a trial without a controller, which scores the plant's own control.
const PLCAlone = "plc"

// Trial says what to simulate. Only Site is required.
type Trial struct {
	// Site is the controller; [sim.ForSite] gives its plant. Run leaves
	// it unchanged, but trials that run at the same time need one each.
	Site     *site.Site
	Strategy string  // "" for the site's, or PLCAlone
	Arith    string  // likewise
	Scenario string  // "" for the first of the plant's
	Seed     uint64  // of the waste and the noise
	Hours    float64 // scored; 0 for the scenario's own length

	Furnace int    // as in [sim.Options]
	PLC     string // likewise

	Vary        map[string]float64 // factors on the plant's constants, unknown to the controller
	Misstate    map[string]float64 // factors on what the site says of a signal, by NAME.lag or NAME.delay
	TestSignal  bool               // on, whatever the site says
	RandomWaste bool               // in any scenario, not only the default one
	Setpoints   map[string]float64 // held in place of the standard ones, or of a version 2 site's own

	Faults []sim.Fault // timed from the end of the warm-up
	Orders []Order

	Record *Recording // nil for none

	// Watch, if set, sees every scored second. An error from it ends the run.
	Watch func(*Sample) error
}

// Run simulates an unscored hour at the setpoints and then the scenario, as
// fast as it goes. A version 2 grate first runs two hours under its PLC. Equal trials give equal scores.
func Run(t Trial) (*Score, error) {
	l, err := newLoop(t)
	if err != nil {
		return nil, err
	}
	score, err := l.run()
	if l.recorder != nil {
		err = cmp.Or(err, l.recorder.close())
	}
	return score, err
}

// resolve fills in what the trial leaves open, and returns its scenario.
func (t *Trial) resolve() (scenario, error) {
	if t.Site == nil {
		return scenario{}, errors.New("a trial needs a site")
	}
	f := t.Site.Control.Furnace
	if f.Period != 1 {
		return scenario{}, fmt.Errorf("the simulated plants advance 1 s a cycle, but the site's period is %g s", f.Period)
	}
	s, err := findScenario(suiteName(f), cmp.Or(t.Scenario, Scenarios(suiteName(f))[0]))
	if err != nil {
		return scenario{}, err
	}
	t.Scenario = s.name
	t.Strategy = cmp.Or(t.Strategy, t.Site.Control.Strategy)
	t.Arith = cmp.Or(t.Arith, t.Site.Control.Arith)
	t.Hours = cmp.Or(t.Hours, s.hours)
	t.RandomWaste = t.RandomWaste || s.randomWaste
	if !(math.Round(t.Hours*hour) >= 1 && t.Hours <= maxHours) {
		return scenario{}, fmt.Errorf("a run lasts from one second to %d hours, not %g hours", maxHours, t.Hours)
	}
	return s, cmp.Or(t.checkTimes(), t.checkPLCAlone(), t.checkRecord())
}

func (t *Trial) checkRecord() error {
	restarts := slices.ContainsFunc(t.Orders, func(o Order) bool { return o.What == restartOrder })
	if t.Record != nil && (restarts || len(t.Misstate) > 0) {
		return errors.New("a run with a restart or a misstated site would not replay, so it cannot be recorded")
	}
	return nil
}

func (t *Trial) checkPLCAlone() error {
	switch {
	case t.Strategy != PLCAlone:
	case t.Site.Control.Furnace.Version < 2:
		return errors.New("the built-in plants have no PLC to score: that takes the fleet, or a version 2 site")
	case t.Record != nil || t.Orders != nil || t.TestSignal:
		return errors.New("with the PLC alone no controller runs, so there is none to record, to give orders to or to play a test signal")
	}
	return nil
}

// checkTimes refuses a fault or an order that the run would never reach.
func (t *Trial) checkTimes() error {
	for _, f := range t.Faults {
		if f.Start.Hours() >= t.Hours {
			return fmt.Errorf("fault %s would start after the run, which lasts %g h", f, t.Hours)
		}
	}
	for _, o := range t.Orders {
		if o.At.Hours() > t.Hours {
			return fmt.Errorf("order %s would come after the run, which lasts %g h", o, t.Hours)
		}
	}
	return nil
}

// setpoints returns what is to be held at the start.
func (t *Trial) setpoints() ([]setpoint, error) {
	f := t.Site.Control.Furnace
	held := siteSetpoints(f)
	var names []string
	for _, sp := range held {
		names = append(names, sp.name)
	}
	for _, name := range slices.Sorted(maps.Keys(t.Setpoints)) {
		i := -1
		if known := f.Setpoint(name); known >= 0 {
			i = slices.Index(names, f.Setpoints[known].Name)
		}
		if i < 0 {
			return nil, fmt.Errorf("the %s plant has no setpoint %q; it has %s", f.Type, name, strings.Join(names, ", "))
		}
		held[i].value = t.Setpoints[name]
	}
	return held, nil
}

// config returns the site's controller, set to start in auto with the trial's
// strategy and setpoints.
func (t *Trial) config(held []setpoint) (cycle.Config, error) {
	cfg := t.Site.Control
	f := *cfg.Furnace
	f.Setpoints = slices.Clone(f.Setpoints)
	cfg.Furnace, cfg.Strategy, cfg.Arith, cfg.StartAuto = &f, t.Strategy, t.Arith, true
	cfg.TestSignal.On = cfg.TestSignal.On || t.TestSignal
	for _, want := range held {
		i := f.Setpoint(want.name)
		if i < 0 {
			return cfg, fmt.Errorf("the site has no setpoint for %s", want.name)
		}
		sp := &f.Setpoints[i]
		if !(want.value >= sp.Min && want.value <= sp.Max) {
			return cfg, fmt.Errorf("the site allows a %s setpoint from %g to %g %s, not %g", sp.Name, sp.Min, sp.Max, sp.Unit, want.value)
		}
		sp.Value = want.value
	}
	return cfg, misstate(&f, t.Misstate)
}
