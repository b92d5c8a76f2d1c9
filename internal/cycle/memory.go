package cycle

import (
	"math"
	"slices"

	"stoker/internal/cycle/adapt"
	"stoker/internal/cycle/crosscheck"
	"stoker/internal/cycle/lumping"
	"stoker/internal/furnace"
	"stoker/loops"
)

// Memory is what a controller carries over a restart. Values are named, so
// that it outlives a change to the site file or to a model.
type Memory struct {
	Plant     string  `json:"plant"`
	Latch     string  `json:"latch"` // why safe is latched, or ""
	Setpoints []Named `json:"setpoints"`
	// SiteSetpoints are the site file's values. Editing one there overrules the operator's.
	SiteSetpoints []Named `json:"site_setpoints"`
	// Choices are what operators have asked for, and what a reset alone takes back.
	Choices
	WithheldFeed []Named `json:"withheld_feed"` // as it was asked for, while an override holds it down
	// Stations are those in manual or with a bias.
	Stations []NamedStation `json:"stations"`
	// Driving is false while their targets follow the plant.
	Driving bool `json:"driving,omitempty"`

	// The observer, if Settled, and the positions that it belongs to.
	Settled   bool    `json:"settled"`
	Positions []Named `json:"positions"`
	State     []Named `json:"state"`
	Drift     []Named `json:"drift"`

	Learnt []lumping.Constants `json:"learnt,omitempty"` // of a version 2 site's sensors
	Usual  []crosscheck.Usual  `json:"usual,omitempty"`

	Adaptation adapt.Memory `json:"adaptation,omitzero"`
	Turn       float64      `json:"turn_s,omitempty"` // since stoker's last began
}

// Choices is the part of a Memory that says who drives.
type Choices struct {
	Mode     string `json:"mode,omitempty"`
	Strategy string `json:"strategy,omitempty"`
	// SiteStrategy is the one that the run started with. Starting with another overrules the operator's.
	SiteStrategy string `json:"site_strategy,omitempty"`
	LockedOut    bool   `json:"locked_out,omitempty"`
}

// Named is a value with the name of its signal or state.
type Named struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// NamedStation is a Station with its actuator's name and unit.
type NamedStation struct {
	Name   string  `json:"name"`
	Unit   string  `json:"unit"`
	Manual bool    `json:"manual,omitempty"`
	Target float64 `json:"target,omitempty"`
	Bias   float64 `json:"bias,omitempty"`
}

// Remember writes the controller's memory into m. It belongs on the cycle's
// goroutine, and allocates only the first time that it fills an m.
func (c *Controller) Remember(m *Memory) {
	f := c.furnace
	*m = Memory{
		Plant: f.Type, Latch: c.supervisor.Latch(), Settled: c.ekf.Settled(),
		Setpoints: m.Setpoints[:0], SiteSetpoints: m.SiteSetpoints[:0],
		Positions: m.Positions[:0], State: m.State[:0], Drift: m.Drift[:0], Learnt: m.Learnt, Adaptation: m.Adaptation, Turn: c.turns.elapsed,
		Usual: c.checker.Learnt(m.Usual[:0]), WithheldFeed: slices.Grow(m.WithheldFeed[:0], len(f.Actuators)),
		Stations: c.rememberStations(slices.Grow(m.Stations[:0], len(f.Actuators))), Driving: c.record.Mode != loops.Shadow && c.record.Mode != loops.Safe,
		Choices: Choices{Strategy: c.record.Strategy, SiteStrategy: c.siteStrategy, LockedOut: c.supervisor.LockedOut(), Mode: c.chosenMode},
	}
	if c.lumped != nil {
		m.Learnt = c.lumped.Learnt(slices.Grow(m.Learnt[:0], len(f.Sensors)))
	}
	if c.adapter != nil {
		m.Adaptation = c.adapter.Remember(m.Adaptation.Terms)
	} else {
		m.Adaptation = c.dormant
	}
	for i, sp := range f.Setpoints {
		m.Setpoints = append(m.Setpoints, Named{sp.Name, c.now.Setpoints[i].Target})
		m.SiteSetpoints = append(m.SiteSetpoints, Named{sp.Name, sp.Value})
	}
	for i := range f.Actuators {
		m.Positions = append(m.Positions, Named{f.Actuators[i].Name, c.now.Positions[i]})
		if feed := c.supervisor.WithheldFeed(i); f.Actuators[i].Role == furnace.Feed && !math.IsNaN(feed) {
			m.WithheldFeed = append(m.WithheldFeed, Named{f.Actuators[i].Name, feed})
		}
	}
	for i, s := range f.Model.States() {
		m.State = append(m.State, Named{s.Name, c.ekf.State[i]})
		m.Drift = append(m.Drift, Named{s.Name, c.ekf.Drift[i]})
	}
}

func (c *Controller) rememberStations(to []NamedStation) []NamedStation {
	for i := range c.furnace.Actuators {
		switch a, s := &c.furnace.Actuators[i], c.supervisor.Station(i); {
		case s.Manual:
			to = append(to, NamedStation{a.Name, a.Unit, true, s.Target, s.Bias})
		case s.Bias != 0:
			to = append(to, NamedStation{Name: a.Name, Unit: a.Unit, Bias: s.Bias})
		}
	}
	return to
}

// restoreStations keeps an actuator in manual even if its unit has changed, but then none of its figures.
func (c *Controller) restoreStations(saved []NamedStation) {
	for _, s := range saved {
		i := c.furnace.Actuator(s.Name)
		if i < 0 {
			continue
		}
		if s.Unit != c.furnace.Actuators[i].Unit {
			s.Target, s.Bias = 0, 0
		}
		c.supervisor.ResumeStation(i, Station{Manual: s.Manual, Target: s.Target, Bias: s.Bias})
	}
}

// Restore takes up a memory before the first Step. A latch always holds. The
// rest is used as far as it fits the site.
func (c *Controller) Restore(m Memory) {
	if m.Latch != "" {
		c.supervisor.Trip(m.Latch)
	}
	if m.Plant != c.furnace.Type {
		return
	}
	for i, sp := range c.furnace.Setpoints {
		if value := find(m.Setpoints, sp.Name); find(m.SiteSetpoints, sp.Name) == sp.Value && value >= sp.Min && value <= sp.Max {
			c.supervisor.StartFrom(i, value)
		}
	}
	c.restoreChoices(m.Choices)
	for _, i := range c.furnace.ActuatorsFor(furnace.Feed) {
		if feed := find(m.WithheldFeed, c.furnace.Actuators[i].Name); !math.IsNaN(feed) {
			c.supervisor.ResumeWithheldFeed(i, feed)
		}
	}
	c.restoreStations(m.Stations)
	c.checker.Resume(m.Usual)
	c.turns.elapsed = max(m.Turn, 0)
	if c.adapter != nil {
		c.adapter.Resume(m.Adaptation)
	} else {
		c.dormant = m.Adaptation
	}
	if c.lumped != nil {
		c.lumped.Resume(m.Learnt)
	}
	if !m.Settled {
		return
	}
	var saved savedObserver
	for _, a := range c.furnace.Actuators {
		saved.positions = append(saved.positions, find(m.Positions, a.Name))
	}
	for _, s := range c.furnace.Model.States() {
		saved.state, saved.drift = append(saved.state, find(m.State, s.Name)), append(saved.drift, find(m.Drift, s.Name))
	}
	if !slices.ContainsFunc(slices.Concat(saved.positions, saved.state, saved.drift), math.IsNaN) {
		c.saved = &saved
	}
}

// restoreChoices gives the operator's mode back, unless the site says to start in shadow and wait.
func (c *Controller) restoreChoices(saved Choices) {
	if mode, ok := loops.ParseMode(saved.Mode); ok && c.supervisor.Wanted() == loops.Auto {
		c.supervisor.Want(mode)
		c.chosenMode = mode.String()
	}
	if saved.SiteStrategy != c.siteStrategy {
		return
	}
	c.execute(Request{Action: SetStrategy, Name: saved.Strategy})
	if saved.LockedOut {
		c.supervisor.LockOut()
	}
}

func find(values []Named, name string) float64 {
	if i := slices.IndexFunc(values, func(n Named) bool { return n.Name == name }); i >= 0 {
		return values[i].Value
	}
	return math.NaN()
}

// savedObserver is an estimate from before a restart.
type savedObserver struct {
	positions, state, drift []float64
}

// startObserver resumes the saved estimate if the furnace still runs as it
// did. The clock cannot tell: a gateway may not know how long it was off.
func (c *Controller) startObserver(positions []float64) {
	const sameDuty = 0.2 // of an actuator's range
	resume := c.saved != nil
	for i := range c.furnace.Actuators {
		resume = resume && math.Abs(c.now.Positions[i]-c.saved.positions[i]) <= sameDuty*c.furnace.Actuators[i].Span()
	}
	if resume {
		c.ekf.Resume(c.saved.state, c.saved.drift, positions)
	} else {
		c.ekf.Start(positions)
	}
	c.saved = nil
}
