package qp

import "stoker/internal/cycle/checkpoint"

// State lists the warm start in a checkpoint. The factors go with the working
// set: made afresh, they would round differently.
func (s *Solver) State(c *checkpoint.Codec) {
	w := &s.set
	if c.Restoring() {
		w.clear()
	}
	checkpoint.Whole(c, "updates", &w.updates)
	members := w.members[:c.Length("members", len(w.members), cap(w.members))]
	for k := range members {
		m := &members[k]
		checkpoint.Index(c, "row", &m.row, len(w.rows))
		c.Float("side", &m.side)
		c.Float("multiplier", &m.multiplier)
		c.Floats("l", w.l[k])
	}
	c.Floats("d", w.d[:len(members)])
	if c.Restoring() {
		w.members = members
		for k, m := range members {
			w.place[m.row] = k
		}
	}
}
