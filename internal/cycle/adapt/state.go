package adapt

import (
	"slices"

	"stoker/internal/cycle/checkpoint"
)

// Memory is what outlasts a restart.
type Memory struct {
	Model    string   `json:"model,omitempty"` // the fingerprint of the model file that the terms belong to
	Off      bool     `json:"off,omitempty"`
	Undoable int      `json:"undoable,omitempty"`
	Terms    []Learnt `json:"terms,omitempty"`
}

// Learnt is a term's values, in its unit.
type Learnt struct {
	Name    string            `json:"name"`
	Shift   float64           `json:"shift"`   // in force
	Mean    float64           `json:"mean"`    // of the observer's estimates
	Earlier [Undoable]float64 `json:"earlier"` // shifts, the latest first
}

// InForceAs reports whether two memories differ in nothing that an operator sees.
func (m Memory) InForceAs(other Memory) bool {
	return m.Off == other.Off && slices.EqualFunc(m.Terms, other.Terms, func(a, b Learnt) bool { return a.Shift == b.Shift })
}

// Remember reuses a list for the terms.
func (a *Adapter) Remember(room []Learnt) Memory {
	m := Memory{Model: a.fingerprint, Off: !a.On, Undoable: a.undoable, Terms: room[:0]}
	for i := range a.Terms {
		m.Terms = append(m.Terms, a.Terms[i].Learnt)
	}
	return m
}

// Resume takes up no terms that were learnt beside another model file: a new one holds what they held.
func (a *Adapter) Resume(m Memory) {
	a.On = !m.Off
	if m.Model != a.fingerprint {
		return
	}
	a.undoable = min(max(m.Undoable, 0), Undoable)
	for i := range a.Terms {
		t := &a.Terms[i]
		if k := slices.IndexFunc(m.Terms, func(l Learnt) bool { return l.Name == t.Name }); k >= 0 {
			t.Learnt, t.Shift = m.Terms[k], t.within(m.Terms[k].Shift)
			for j, shift := range t.Earlier {
				t.Earlier[j] = t.within(shift)
			}
		}
	}
}

// State lists what a cycle leaves for the next.
func (a *Adapter) State(c *checkpoint.Codec) {
	c.Bool("on", &a.On)
	c.Float("changes", &a.Changes)
	checkpoint.Index(c, "undoable", &a.undoable, Undoable+1)
	c.Float("calm", &a.calm)
	c.Float("batch", &a.batch)
	c.Float("fed", &a.fed)
	for i := range a.Terms {
		c.Part(a.Terms[i].Name, &a.Terms[i])
	}
}

// State lists what a cycle leaves for the next.
func (t *Term) State(c *checkpoint.Codec) {
	c.Float("shift", &t.Shift)
	c.Float("mean", &t.Mean)
	c.Floats("earlier", t.Earlier[:])
	c.Float("sum", &t.sum)
}
