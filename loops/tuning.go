package loops

import (
	"fmt"
	"slices"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/linmodel/fixed"
	"stoker/loops/internal/analysis"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
)

// Tuning holds the settings of the strategies that a site file describes.
type Tuning struct {
	names    []string
	configs  []control.Config
	fallback string
}

// ReadTuning reads the fallback's table, and that of each other strategy that has one.
func ReadTuning(root *settings.Table, f *furnace.Furnace) Tuning {
	var t Tuning
	for _, e := range offered(f) {
		if e.fallback {
			t.fallback = e.name
		}
		if e.fallback || root.Has(e.name) {
			t.names = append(t.names, e.name)
			t.configs = append(t.configs, e.read(root.Table(e.name), f))
		}
	}
	return t
}

// Strategies names the strategies that can be used, the default first.
func (t Tuning) Strategies() []string { return t.names }

// Fallback names the strategy of the mode fallback.
func (t Tuning) Fallback() string { return t.fallback }

// PlainLoops names the loops of decoupling that the site file sets to plain PI.
func (t Tuning) PlainLoops() (holds []string) {
	for _, config := range t.configs {
		if c, ok := config.(interface{ PlainLoops() []string }); ok {
			holds = append(holds, c.PlainLoops()...)
		}
	}
	return holds
}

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
		return t.build(name, f, blocks.NewFloatLaws(nil))
	}
	return t.build(name, f, blocks.NewFixedLaws(integers))
}

func (t Tuning) build(name string, f *furnace.Furnace, laws blocks.Laws) (control.Designed, error) {
	find := func(name string) (control.Config, error) {
		if err := t.Check(name, f); err != nil {
			return nil, err
		}
		return t.configs[slices.Index(t.names, name)], nil
	}
	return control.Designer{Laws: laws, Furnace: f, Find: find}.Build(name)
}

// Report designs the named strategy and analyses it, in fixed point too if asked.
func (t Tuning) Report(name string, f *furnace.Furnace, inFixedPoint bool) (Report, error) {
	r, err := t.analyse(name, f, nil)
	if err != nil || !inFixedPoint {
		return r, err
	}
	var integers fixed.Unit
	if _, err := t.Design(name, f, &integers); err != nil {
		return r, err
	}
	rounded, err := t.analyse(name, f, &integers)
	r.Fixed = &FixedReport{Formats: integers.Formats(), Poles: rounded.Poles}
	return r, err
}

func (t Tuning) analyse(name string, f *furnace.Furnace, rounding *fixed.Unit) (Report, error) {
	laws := blocks.NewFloatLaws(rounding)
	strategy, err := t.build(name, f, laws)
	if err != nil {
		return Report{}, err
	}
	r, err := strategy.Report()
	if err != nil || r.Poles != nil {
		return r, err
	}
	loop, err := analysis.NewOpenLoop(f, strategy, laws.Memory)
	if err != nil {
		return r, err
	}
	r.Poles = loop.Poles()
	if rounding == nil {
		r.Margins, err = loop.Margins()
	}
	return r, err
}
