package adapt

// Bound is how far the term may shift either way, in its unit.
func (t *Term) Bound() float64 { return t.bound }

// Kept counts the changes that can be undone.
func (a *Adapter) Kept() int { return a.undoable }
