package furnace

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"stoker/hal"
	"stoker/internal/site/settings"
)

// layout is a version 2 file as it is read: the plant's own signals, each with a role.
type layout struct {
	*Furnace
	kind *layoutKind
	root *settings.Table

	// fullLoadAssumed is set if the steam's setpoint is taken for full load.
	fullLoadAssumed bool
}

// modelReader reads the [model] table of a lumped furnace, and fills in its plumbing.
type modelReader func(t *settings.Table, lumped *Furnace) Model

// readLayout returns nil if the design point, a setpoint or a signal has a mistake, since every other setting follows from those.
func (k *kind) readLayout(root *settings.Table, f *Furnace, open func(string) ([]byte, error)) *Furnace {
	l := &layout{Furnace: f, kind: &k.layout, root: root}
	if !root.Has("inputs") && !root.Has("outputs") {
		root.AssumeText("board", "sim")
	}
	l.readActuators(root.Table("actuators"))
	l.readSensors(root.Table("sensors"))
	l.readSetpoints(root.Table("setpoints"))
	l.readDesign(root.Table("design"))
	if l.Type == "grate" {
		l.adviseOnVersion1()
	}
	for _, step := range []func(){l.readWaste, l.scaleActuators, l.checkBalances} {
		if !l.pageOK() {
			return nil
		}
		step()
	}
	if !l.pageOK() {
		return nil
	}

	f.Lumped = &Furnace{Type: f.Type, Version: f.Version, Design: f.Design, Period: f.Period, Waste: f.Waste}
	f.Lumped.Lumped = f.Lumped
	readModel := l.kind.lump(l)
	l.lumpSetpoints()
	model := root.Table("model")
	f.identified = model.Has("identified")
	f.Lumped.identified = f.identified
	if err := l.assume(); err != nil {
		root.Mistake("design", "no settings follow from these figures: "+err.Error())
		return nil
	}
	f.Lumped.Model = readModel(model, f.Lumped)
	readStateNoise(model.Table("noise"), f.Lumped.Model)
	if f.identified {
		f.Lumped.Model = cmp.Or(l.readIdentified(model, open), f.Lumped.Model)
	}
	l.adoptModel()
	l.assumeTestSignal()
	f.Assumed, f.misread = root.Assumptions(), !root.OK()
	return f
}

func (l *layout) pageOK() bool {
	return !slices.ContainsFunc([]string{"design", "setpoints", "sensors", "actuators", "waste"}, func(key string) bool { return !l.root.Table(key).OK() })
}

var ownName = regexp.MustCompile(`^[\pL\pN]([\pL\pN_. -]{0,62}[\pL\pN_])?$`)

// takenNames are columns of the link, the recording or the telemetry.
var takenNames = []string{hal.Enable, hal.Heartbeat, hal.FeedStop, hal.BurnerUnavailable, hal.DraughtLimit, "time", "plant_time", "mode", "bus"}

func (l *layout) checkName(t *settings.Table, name string) {
	switch {
	case !ownName.MatchString(name):
		t.Mistake(name, "a name is up to 64 letters, digits, spaces, dots, dashes and underscores, and starts with a letter or a digit")
	case slices.Contains(takenNames, name):
		t.Mistake(name, "stoker has a signal of its own by this name: choose another")
	case l.Actuator(name) >= 0:
		t.Mistake(name, "an actuator has this name already")
	}
}

// checkCount is for one more signal of a role, of which the site has so many already.
func (l *layout) checkCount(entry *settings.Table, role string, already, most int, advice string) {
	if already == most {
		entry.Mistake("role", fmt.Sprintf("is one too many: a %s has at most %d with the role %s%s", l.Type, most, role, advice))
	}
}

// readSetpoints takes each under the name of its sensor, or under its role.
func (l *layout) readSetpoints(t *settings.Table) {
	if !l.root.Table("sensors").OK() {
		t.Skip()
		return
	}
	for _, role := range l.kind.setpoints {
		s, key := &l.Sensors[l.SensorFor(role)], role
		if t.Has(s.Name) {
			key = s.Name
		}
		entry := t.Table(key)
		if t.Has(key) {
			value := entry.FloatOr("value", 1, 0, huge)
			perMinute := map[string]float64{Steam: 0.0125 * value * s.Scale, O2: 0.5, FurnaceTemp: 5, BedTemp: 2}[role]
			entry.Assume("ramp_per_minute", max(perMinute/s.Scale, 1e-6))
			if role == Steam {
				l.fullLoadAssumed = !entry.Has("full_load")
				entry.Assume("full_load", max(value, 1e-3))
			}
		}
		sp := readSetpoint(entry, signal{name: s.Name, unit: s.Unit}, role)
		sp.Conversion = s.Conversion
		switch {
		case !entry.OK():
		case sp.Max > s.Max || sp.Min < s.Min:
			entry.Mistake("", fmt.Sprintf("reaches beyond the range of the sensor %s, %g to %g %s", s.Name, s.Min, s.Max, s.Unit))
		case role == O2 && (sp.Standard(sp.Value) < 2 || sp.Standard(sp.Value) > 15):
			entry.Mistake("value", "must be from 2 to 15 %")
		}
		l.Setpoints = append(l.Setpoints, sp)
	}
	if l.Type == "grate" {
		entry := t.Table(BedDepth)
		entry.Assume("value", 100)
		entry.Assume("min", 60)
		entry.Assume("max", 140)
		entry.Assume("ramp_per_minute", 1)
		l.Setpoints = append(l.Setpoints, readSetpoint(entry, signal{name: BedDepth, unit: "%"}, BedDepth))
	}
}

// readWaste assumes a usual waste, as wet as the heating value says.
func (l *layout) readWaste() {
	t := l.root.Table("waste")
	w := l.kind.reference.waste.withLHV(l.Design.LHV)
	if t.Has("moisture") {
		w = l.kind.reference.waste.withMoisture(l.Design.LHV, t.Float("moisture", 0.05, 0.85))
	}
	t.Assume("moisture", w.Moisture)
	t.Assume("dry_lhv", w.DryLHV)
	t.Assume("carbon", w.C)
	t.Assume("hydrogen", w.H)
	t.Assume("oxygen", w.O)
	t.Assume("sulphur", w.S)
	t.Assume("nitrogen", w.N)
	l.Waste = readWaste(t)
}

// names lists the actuators of some roles, for messages.
func (l *layout) names(roles ...string) string {
	var names []string
	for _, a := range l.Actuators {
		if slices.Contains(roles, a.Role) {
			names = append(names, a.Name)
		}
	}
	return strings.Join(names, ", ")
}
