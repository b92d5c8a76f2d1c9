package furnace

import (
	"fmt"
	"slices"

	"stoker/internal/site/settings"
)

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
