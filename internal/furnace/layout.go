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

	// converted is set for the actuators whose unit, or scale, says what they deliver.
	converted []bool
	// fullLoadAssumed is set if the steam's setpoint is taken for full load.
	fullLoadAssumed bool
}

// modelReader reads the [model] table of a lumped furnace, and fills in its plumbing.
type modelReader func(t *settings.Table, lumped *Furnace) Model

// readLayout returns nil if the page itself has a mistake: all the rest follows from it.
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

func (l *layout) readActuators(t *settings.Table) {
	var roles []string
	for _, r := range l.kind.actuators {
		roles = append(roles, r.role)
	}
	for _, name := range t.Keys() {
		l.checkName(t, name)
		entry := t.Table(name)
		role := entry.Choice("role", roles...)
		if !entry.OK() {
			entry.Skip()
			continue
		}
		r := &l.kind.actuators[slices.Index(roles, role)]
		l.checkCount(entry, role, len(l.ActuatorsFor(role)), r.most, "")
		l.readActuator(entry, name, r)
	}
	for _, r := range l.kind.actuators {
		if t.OK() && len(l.ActuatorsFor(r.role)) < r.least {
			t.Mistake("", fmt.Sprintf("a %s needs %s with role = %q", l.Type, howMany(r.most, "actuator"), r.role))
		}
	}
	l.checkSafeAir(t, PrimaryAir)
	l.checkSafeAir(t, SecondaryAir)
}

// checkSafeAir lets the mode safe shut some dampers of a role, but not all.
func (l *layout) checkSafeAir(t *settings.Table, role string) {
	members := l.ActuatorsFor(role)
	if t.OK() && len(members) > 0 && !slices.ContainsFunc(members, func(i int) bool { return l.Actuators[i].Safe > 0 }) {
		t.Table(l.Actuators[members[0]].Name).Mistake("safe", "must be above 0 for at least one "+role+": "+withoutAir)
	}
}

func howMany(most int, what string) string {
	if most == 1 {
		return "one " + what
	}
	return fmt.Sprintf("1 to %d %ss", most, what)
}

func (l *layout) readActuator(t *settings.Table, name string, r *actuatorRole) {
	onOff := r.role == Burner && t.BoolOr("on_off", t.Has("min_on") || t.Has("min_off") || strings.EqualFold(t.StringOr("unit", ""), "on/off"))
	if onOff {
		t.Assume("nominal", 0)
		t.Assume("low", 0)
		t.Assume("rate", t.FloatOr("high", 1, 0, huge))
		t.Assume("min_on", 300)
		t.Assume("min_off", 120)
	}
	t.Assume("lag", r.lag)
	a := readActuator(t, signal{name, t.String("unit"), r.duties}, r.role, l.Period)
	// The lag is a guess, so a healthy drive may be well ahead of it or behind. A stuck one gets as far off as its lead.
	t.Assume("tolerance", max(min(0.75*a.Lead(l.Period), a.Span()/4), 1e-6))
	a.Tolerance = t.Float("tolerance", 1e-6, huge)
	if onOff {
		a.OnOff, a.MinOn, a.MinOff = true, t.Float("min_on", 0, hour), t.Float("min_off", 0, hour)
		if t.OK() && a.Safe != a.Low && a.Safe != a.High {
			t.Mistake("safe", "must be low or high: an on/off burner has nothing between")
		}
	}
	switch {
	case !t.OK():
	case r.role == Burner && a.Nominal != 0:
		t.Mistake("nominal", "must be 0: at the design point the waste holds the temperature alone")
	case r.least > 0 && a.Nominal == 0:
		t.Mistake("nominal", "must be above 0; leave out an actuator that is not in use")
	}

	c, known := findUnit(r.units, a.Unit)
	a.Scale = t.FloatOr("scale", c.Scale, 1e-9, huge)
	if l.Type == "grate" && (r.role == GrateSection || r.role == PrimaryAir) {
		a.Length = t.FloatOr("length", 0, 0.01, 1000)
	}
	l.Actuators, l.converted = append(l.Actuators, a), append(l.converted, known || t.Has("scale"))
}

func (l *layout) readSensors(t *settings.Table) {
	var roles []string
	for _, r := range l.kind.sensors {
		roles = append(roles, r.role)
	}
	count := map[string]int{}
	for i, name := range t.Keys() {
		l.checkName(t, name)
		entry := t.Table(name)
		if i == mostSensors {
			t.Mistake(name, fmt.Sprintf("is one too many: a site has at most %d sensors", mostSensors))
		}
		r := &sensorRole{most: mostSensors, noise: 0.002, relative: true} // only monitored
		if role := entry.ChoiceOr("role", "", roles...); role != "" {
			r = &l.kind.sensors[slices.Index(roles, role)]
		}
		if !entry.OK() {
			entry.Skip()
			continue
		}
		l.checkCount(entry, r.role, count[r.role], r.most, "; wire redundant instruments to that one sensor, or leave out the role to monitor this")
		count[r.role]++
		l.readSensor(entry, name, r)
	}
	for _, r := range l.kind.sensors {
		if t.OK() && count[r.role] < r.least {
			t.Mistake("", fmt.Sprintf("a %s needs a sensor with role = %q", l.Type, r.role))
		}
	}
	l.checkRecircBasis(t)
}

// checkRecircBasis comes after all sensors are read, since the two analysers may be listed in either order.
func (l *layout) checkRecircBasis(t *settings.Table) {
	i := l.SensorFor(RecircO2)
	if i < 0 || !t.OK() {
		return
	}
	entry := t.Table(l.Sensors[i].Name)
	if basis := entry.StringOr("basis", ""); basis != "" && (basis == "wet") != l.Plumbing.WetO2 {
		entry.Mistake("basis", "must be that of the other O2 sensor")
	}
}

func (l *layout) readSensor(t *settings.Table, name string, r *sensorRole) {
	unit := t.String("unit")
	c, known := findUnit(r.units, unit)
	// A probe's scale does not matter, since its constants are learnt.
	if t.OK() && !known && !t.Has("scale") && r.role != "" && r.role != BedPressure {
		t.Mistake("unit", fmt.Sprintf("%q is not one of %s; for another, add scale: the %s in one of it", unit, unitNames(r.units), r.units[0].name))
	}
	c.Scale = t.FloatOr("scale", c.Scale, 1e-9, huge)
	size := 1 / c.Scale
	if r.relative {
		size = max(t.FloatOr("max", 1, -huge, huge)-t.FloatOr("min", 0, -huge, huge), 1e-3)
	}
	learnNoise := !t.Has("noise")
	t.Assume("lag", r.lag)
	t.Assume("delay", r.delay)
	t.Assume("noise", r.noise*size)
	if r.jump > 0 {
		t.Assume("jump", r.jump*size)
	}
	s := readSensor(t, signal{name: name, unit: unit}, r.role)
	s.Conversion, s.Optional, s.LearnNoise, s.Fitted = c, r.least == 0, learnNoise, t.Learnt("lag") || t.Learnt("delay")
	switch r.role {
	case O2:
		l.Plumbing.WetO2 = t.Choice("basis", "wet", "dry") == "wet"
	case RecircO2:
		t.ChoiceOr("basis", "", "wet", "dry") // for checkRecircBasis
	case BedPressure:
		l.readProbe(t, &s)
	case BurnoutTemp:
		t.AssumeLearnt("usual")
		s.Usual = t.FloatOr("usual", 0, 1e-6, huge)
	}
	l.Sensors = append(l.Sensors, s)
}

func (l *layout) readProbe(t *settings.Table, s *Sensor) {
	var zones []string
	for _, i := range l.ActuatorsFor(PrimaryAir) {
		zones = append(zones, l.Actuators[i].Name)
	}
	if len(zones) == 1 {
		t.AssumeText("air", zones[0])
	}
	if !l.root.Table("actuators").OK() {
		t.Skip() // the zone may be the one with the mistake
		return
	}
	s.Air = l.Actuator(t.Choice("air", zones...))
	t.AssumeLearnt("usual")
	t.AssumeLearnt("exponent")
	s.Usual, s.Exponent = t.FloatOr("usual", 0, 1e-6, huge), t.FloatOr("exponent", 0, 1, 2)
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
