package furnace

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"stoker/internal/site/settings"
)

// signal is a name that a furnace type fixes, with its unit.
type signal struct {
	name, unit string
	duties     Duty
}

// role is the signal's name, but for the few that version 1 names otherwise.
func (s signal) role() string {
	switch s.name {
	case "bed_dp_1", "bed_dp_2":
		return BedPressure
	case "grate_speed":
		return GrateSection
	}
	return s.name
}

// kind is a furnace type. A new one is a file with its model, and a line in kinds.
type kind struct {
	name                          string
	sensors, actuators, setpoints []signal
	// readModel reads the [model] table. The rest of the furnace is read by then.
	readModel func(t *settings.Table, f *Furnace) Model
	// layout is what a version 2 file may describe.
	layout layoutKind
}

var kinds = []kind{grateKind, fluidbedKind, sludgeKind}

// Types lists the furnace types.
func Types() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

// Read takes a furnace from a site file, and notes every mistake in it. It
// returns nil if the type or the layout is wrong, since they decide what the other keys mean.
// open fetches the model files that the site names.
func Read(root *settings.Table, open func(name string) ([]byte, error)) *Furnace {
	name := root.Choice("plant", Types()...)
	if root.StringOr("plant", "") != name {
		return nil
	}
	k := kinds[slices.Index(Types(), name)]
	f := &Furnace{Type: name, Version: root.IntOr("version", 1, 0, 1<<20)}
	f.Period = root.DurationOr("period", time.Second, 100*time.Millisecond, 2*time.Second).Seconds()
	if f.Version < 2 && slices.Contains(root.Keys(), "design") {
		root.Mistake("version", "must be 2 in a file with a [design] table")
		f.Version = 2
	}
	if f.Version > 1 {
		return k.readLayout(root, f, open)
	}
	f.Lumped = f
	f.Sensors = readSensors(root.Table("sensors"), k.sensors)
	for _, s := range k.actuators {
		t := root.Table("actuators").Table(s.name)
		a := readActuator(t, s, s.role(), f.Period)
		if t.OK() && a.Safe == 0 && slices.Contains(FreshAir[:], a.Role) {
			t.Mistake("safe", "must be above 0: "+withoutAir)
		}
		f.Actuators = append(f.Actuators, a)
	}
	for _, s := range k.setpoints {
		f.Setpoints = append(f.Setpoints, readSetpoint(root.Table("setpoints").Table(s.name), s, s.role()))
	}
	f.Waste = readWaste(root.Table("waste"))
	model := root.Table("model")
	f.identified = model.Has("identified")
	f.Model = k.readModel(model, f)
	if f.identified {
		f.Model = cmp.Or(readIdentified(model, f, open), f.Model)
	}
	f.misread = !root.OK()
	return f
}

const (
	huge        = 1e7 // bounds a quantity whose size depends on the plant
	maxMonitors = 8   // sensors that a version 1 file may add
)

const withoutAir = "a fire without air fills the furnace with gas"

var signalName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

// readSensors reads the sensors that the type needs, then any that the site
// adds to be monitored.
func readSensors(t *settings.Table, needed []signal) []Sensor {
	var sensors []Sensor
	for _, s := range needed {
		sensors = append(sensors, readSensor(t.Table(s.name), s, s.role()))
	}
	for _, name := range t.Keys() {
		if slices.ContainsFunc(needed, func(s signal) bool { return s.name == name }) {
			continue
		}
		if !signalName.MatchString(name) {
			t.Mistake(name, "a sensor's name is made of lower-case letters, digits and underscores")
		}
		if len(sensors) == len(needed)+maxMonitors {
			t.Mistake(name, fmt.Sprintf("a site can add at most %d sensors of its own", maxMonitors))
		}
		entry := t.Table(name)
		monitor := readSensor(entry, signal{name: name, unit: entry.String("unit")}, name)
		monitor.Optional, monitor.LowIsSafe = true, strings.HasSuffix(name, "_temp") // a monitor has no role to go by
		if name != CO && name != NOx {
			monitor.Role, monitor.LearnFrozen = "", false
		}
		sensors = append(sensors, monitor)
	}
	return sensors
}

func readSensor(t *settings.Table, s signal, role string) Sensor {
	sensor := Sensor{
		Name: s.name, Unit: s.unit, Role: role, Conversion: unconverted,
		Min: t.Float("min", -huge, huge), Max: t.Float("max", -huge, huge),
		Lag: t.Float("lag", 0, 600), Delay: t.Float("delay", 0, 600),
		Noise: t.Float("noise", 1e-6, huge),
	}
	span := sensor.Max - sensor.Min
	sensor.Jump = t.FloatOr("jump", span, 1e-6, huge)
	sensor.LearnFrozen = !t.Has("frozen_after") && role != "" && role != CO // which may rest at its detection limit
	sensor.FrozenAfter = t.FloatOr("frozen_after", 0, 0, 86400)
	sensor.Agree = t.FloatOr("agree", max(0.02*span, 8*sensor.Noise), 1e-6, huge)
	sensor.LowIsSafe = slices.Contains([]string{O2, FurnaceTemp, BedTemp}, sensor.Role)
	if t.OK() && sensor.Max <= sensor.Min {
		t.Mistake("max", "must be above min")
	}
	return sensor
}

func readActuator(t *settings.Table, s signal, role string, period float64) Actuator {
	a := Actuator{
		Name: s.name, Unit: s.unit, Role: role, Scale: 1, duties: s.duties,
		Nominal: t.Float("nominal", 0, huge), Low: t.Float("low", 0, huge), High: t.Float("high", 0, huge),
		Rate: t.Float("rate", 1e-6, huge), Lag: t.Float("lag", 0, 600),
	}
	a.Safe = t.Float("safe", 0, huge)
	a.Tolerance = t.FloatOr("tolerance", min(0.05*a.Span(), a.Lead(period)/2), 1e-6, huge)
	switch {
	case !t.OK():
	case a.High <= a.Low:
		t.Mistake("high", "must be above low")
	case a.Nominal < a.Low || a.Nominal > a.High:
		t.Mistake("nominal", "must lie between low and high")
	case a.Nominal == 0 && a.Is(FollowsLoad|Fuel) && a.Role != Recirculation:
		t.Mistake("nominal", "must be above 0")
	case (a.Role == Feed || a.Role == Burner) && a.Low != 0:
		t.Mistake("low", "must be 0, so that the interlocks can stop it")
	case a.Role == Feed && a.Safe != 0:
		t.Mistake("safe", "must be 0: in safe nothing watches the furnace temperature")
	case a.Safe < a.Low || a.Safe > a.High:
		t.Mistake("safe", "must lie between low and high")
	}
	return a
}

func readSetpoint(t *settings.Table, s signal, role string) Setpoint {
	sp := Setpoint{
		Name: s.name, Unit: s.unit, Role: role, Conversion: unconverted,
		Value: t.Float("value", 0, huge), Min: t.Float("min", 1e-3, huge), Max: t.Float("max", 1e-3, huge),
		Ramp: t.Float("ramp_per_minute", 1e-6, huge) / 60,
	}
	sp.Nominal = sp.Value
	if role == Steam {
		sp.Nominal = t.Float("full_load", 1e-3, huge)
	}
	if t.OK() && (sp.Value < sp.Min || sp.Value > sp.Max) {
		t.Mistake("value", "must lie between min and max")
	}
	return sp
}
