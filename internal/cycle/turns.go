package cycle

import (
	"stoker/internal/cycle/filter"
	"stoker/loops"
)

// calmTime is how long there must have been no fault for a turn to end, in s. Neither side is handed an upset.
const calmTime = 600.0

// turns gives the furnace to stoker and to the plant's own control in turn, so that the two can be compared.
type turns struct {
	length  float64 // of each, s; 0 for no turns
	elapsed float64 // since stoker's last began; the plant's begins at length
	calm    float64 // s without a fault
}

// takeTurns goes on only while auto is wanted, so an operator's mode always holds.
func (c *Controller) takeTurns() {
	t, period := &c.turns, c.furnace.Period
	if t.length == 0 || c.supervisor.Wanted() != loops.Auto {
		c.diagnostics.PlantsTurn = false
		return
	}
	calm := filter.Lasting(&t.calm, !c.hasFault(), period) >= calmTime
	c.diagnostics.PlantsTurn = t.elapsed >= t.length
	switch next := t.elapsed + period; {
	case next < 2*t.length && (next >= t.length) == c.diagnostics.PlantsTurn:
		t.elapsed = next
	case calm && c.diagnostics.PlantsTurn:
		t.elapsed = 0
	case calm:
		t.elapsed = t.length
	}
}
