package cycle

import "stoker/loops"

// Learning is what no record says of the test signal, the turns and adaptation.
type Learning struct {
	TestLeft   float64 // s that the test signal has yet to play
	Testing    bool    // it plays now
	Turning    bool    // turns are being taken: there are some, and auto is wanted
	PlantsTurn bool
	TurnLeft   float64 // s; at 0 the turn waits for a calm furnace
	Undoable   int     // changes of adaptation
}

// Learning belongs on the cycle's goroutine. It does not allocate.
func (c *Controller) Learning() Learning {
	t := &c.turns
	l := Learning{Turning: t.length > 0 && c.supervisor.Wanted() == loops.Auto, PlantsTurn: t.elapsed >= t.length}
	l.TestLeft, l.Testing = c.supervisor.TestSignalLeft()
	end := t.length
	if l.PlantsTurn {
		end *= 2
	}
	l.TurnLeft = max(end-t.elapsed-c.furnace.Period, 0)
	if c.adapter != nil {
		l.Undoable = c.adapter.Kept()
	}
	return l
}

// AdaptedBounds says how far each Adapted column may go either way, by its name.
func (c *Controller) AdaptedBounds() map[string]float64 {
	bounds := map[string]float64{}
	if c.adapter != nil {
		for _, t := range c.adapter.Terms {
			bounds["adapted_"+t.Name] = t.Bound()
		}
	}
	return bounds
}
