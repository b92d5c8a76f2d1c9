// Package loops holds the control strategies, and the supervisor that stands
// between them and the outputs.
//
// A strategy is designed once from the site file. After that it is a function
// of the [Situation] and its own small state: it allocates nothing, does no
// I/O and reads no clock.
package loops

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel/fixed"
	"stoker/observer"
)

// Situation is all that a strategy may know in a cycle. Its slices follow the
// order of the furnace's sensors, setpoints and actuators.
type Situation struct {
	Readings  []hal.Reading
	Setpoints []Ramp
	Estimate  *observer.Estimate

	Positions []float64
	Expected  []float64 // where the commands should have taken the actuators
	Last      []float64 // the commands in force
	Low, High []float64 // what the commands may be in this cycle
	// Floor and Ceiling are where the supervisor lets them go in the end.
	Floor, Ceiling []float64
}

// NewSituation returns a furnace at its nominal positions and setpoints, without readings.
func NewSituation(f *furnace.Furnace, e *observer.Estimate) Situation {
	s := Situation{
		Readings: make([]hal.Reading, len(f.Sensors)), Estimate: e,
		Positions: f.Nominal(), Expected: f.Nominal(), Last: f.Nominal(), Low: f.Nominal(), High: f.Nominal(),
		Floor: f.Nominal(), Ceiling: f.Nominal(),
	}
	for _, sp := range f.Setpoints {
		s.Setpoints = append(s.Setpoints, Ramp{Value: sp.Value, Target: sp.Value})
	}
	return s
}

// clamp keeps a command within this cycle's limits.
func (s *Situation) clamp(actuator int, command float64) float64 {
	return min(max(command, s.Low[actuator]), s.High[actuator])
}

// Strategy is a way to control a furnace.
type Strategy interface {
	// TakeOver prepares to continue from the commands in force without a bump.
	TakeOver(s *Situation)
	// Step sets the commands of the actuators that the strategy moves.
	Step(s *Situation, commands []float64)
}

// designed is a strategy that can describe its design.
type designed interface {
	Strategy
	report() (Report, error)
}

// Baseline names the strategy of plain PI loops, which every furnace has.
const Baseline = "pid"

// recipe is a strategy's part of the site file, ready to be designed.
type recipe interface {
	design(w workshop) (designed, error)
}

// workshop is what a recipe is designed with.
type workshop struct {
	laws
	furnace *furnace.Furnace
	tuning  Tuning
}

// build designs the named strategy, which may be a part of another.
func (w workshop) build(name string) (designed, error) {
	if err := w.tuning.Check(name, w.furnace); err != nil {
		return nil, err
	}
	strategy, err := w.tuning.recipes[slices.Index(w.tuning.names, name)].design(w)
	if err = cmp.Or(err, w.misfit()); err != nil {
		return nil, fmt.Errorf("design of %s: %w", name, err)
	}
	return strategy, nil
}

// entry offers a strategy, whose settings are in the table of its name.
type entry struct {
	name string
	read func(t *settings.Table, f *furnace.Furnace) recipe
}

// offered lists the strategies of each furnace type, the default first.
var offered = map[string][]entry{
	"grate":    {{"lqr", readLQR}, {Baseline, readGratePID}, {"mpc", readMPC}},
	"fluidbed": {{"decoupling", readDecoupling}, {Baseline, readSingleLoops(fluidbedPairs)}, {"static", readStatic}, {"lqr", readLQR}, {"mpc", readMPC}},
	"sludge":   {{"nox", readOverride}, {Baseline, readSingleLoops(sludgePairs)}},
}

// Tuning holds the settings of the strategies that a site file describes.
type Tuning struct {
	names   []string
	recipes []recipe
}

// ReadTuning reads the baseline's table, and that of each other strategy that has one.
func ReadTuning(root *settings.Table, f *furnace.Furnace) Tuning {
	var t Tuning
	for _, e := range offered[f.Type] {
		if e.name == Baseline || root.Has(e.name) {
			t.names = append(t.names, e.name)
			t.recipes = append(t.recipes, e.read(root.Table(e.name), f))
		}
	}
	return t
}

// Strategies names the strategies that can be used, the default first.
func (t Tuning) Strategies() []string { return t.names }

// Check returns an error unless the named strategy can be used.
func (t Tuning) Check(name string, f *furnace.Furnace) error {
	if !slices.Contains(t.names, name) {
		return fmt.Errorf("this %s site has no strategy %q; it has %s", f.Type, name, strings.Join(t.names, ", "))
	}
	return nil
}

// Design computes the gains of the named strategy. Its PI, LQR and decoupling
// laws run in the fixed point of integers, or in floating point if that is nil.
func (t Tuning) Design(name string, f *furnace.Furnace, integers *fixed.Unit) (Strategy, error) {
	if integers == nil {
		return workshop{newFloatLaws(nil), f, t}.build(name)
	}
	return workshop{newFixedLaws(integers), f, t}.build(name)
}
