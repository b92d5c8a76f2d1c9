package furnace

import (
	"fmt"
	"slices"
	"strings"

	"stoker/internal/site/settings"
)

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
	a.ScaleAssumed = !known && !t.Has("scale")
	l.Actuators = append(l.Actuators, a)
}
