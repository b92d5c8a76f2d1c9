package cycle

import (
	"cmp"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops"
)

// limited is a strategy that can name the limit which has bound its last step, as "unburnt high".
type limited interface {
	Limit() string
}

// A text shows once it has held for showAfter, and goes once it has not for dropAfter, or for showAfter if another has come. Both are in s.
const showAfter, dropAfter = 5.0, 20.0

// steadyText keeps a text that comes and goes with the noise steady enough to read.
type steadyText struct {
	shown, next  string
	absent, seen float64 // s: since shown last held; for which next has, less half of that for which nothing has
}

func (t *steadyText) follow(now string, period float64) {
	switch now {
	case t.shown:
		t.absent, t.seen = 0, max(t.seen-period/2, 0)
	case "":
		t.absent, t.seen = t.absent+period, max(t.seen-period/2, 0)
	case t.next:
		t.absent, t.seen = t.absent+period, t.seen+period
	default:
		t.absent, t.next, t.seen = t.absent+period, now, period
	}
	switch {
	case t.seen >= showAfter && (t.shown == "" || t.absent >= showAfter):
		*t = steadyText{shown: t.next}
	case t.absent >= dropAfter:
		t.shown, t.absent = "", 0
	}
	if t.seen == 0 {
		t.next = ""
	}
}

func (t *steadyText) State(c *checkpoint.Codec) {
	c.Text("shown", &t.shown)
	c.Text("next", &t.next)
	c.Float("absent", &t.absent)
	c.Float("seen", &t.seen)
}

// binding is what an operator is told of the limits and protections that bind the commands.
type binding struct {
	limit, protection steadyText
}

func (b *binding) State(c *checkpoint.Codec) {
	c.Part("limit", &b.limit)
	c.Part("protection", &b.protection)
}

// ownLimits gives each limit that may be named in the plant's own words.
func ownLimits(f *furnace.Furnace) map[string]string {
	limits := map[string]string{}
	add := func(name string) {
		limits[name+" low"], limits[name+" high"] = f.OwnName(name)+" low", f.OwnName(name)+" high"
	}
	for _, a := range f.Lumped.Actuators {
		add(a.Name)
	}
	for _, s := range f.Lumped.Sensors {
		add(s.Name)
	}
	for _, o := range f.Model.Outputs() {
		add(o.Name)
	}
	return limits
}

// tellWhatBinds fills the record's Limit and Override. A failsafe is steady by itself, and shows at once.
func (c *Controller) tellWhatBinds(d loops.Decision) {
	b, ofStrategy := &c.binding, ""
	if s := c.limited[c.record.Strategy]; s != nil {
		ofStrategy = s.Limit()
	}
	if !d.Write || d.Mode == loops.Safe {
		*b = binding{}
	}
	b.limit.follow(c.supervisor.Limit(ofStrategy), c.furnace.Period)
	b.protection.follow(c.supervisor.Protecting(), c.furnace.Period)
	c.record.Limit, c.record.Override = c.ownLimits[b.limit.shown], cmp.Or(c.supervisor.Failsafe(), b.protection.shown)
}
