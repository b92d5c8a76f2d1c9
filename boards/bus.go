package boards

import (
	"time"

	"stoker/hal"
)

// bus is a port, a server or a controller of the board, with the wires that end on it.
type bus interface {
	// plan gives each of its wires a cell, and opens nothing. It returns nil if it has no wire.
	plan(c cells, o Options) (hal.Bus, error)
}

// cells holds the cell of each wire.
type cells struct {
	inputs  map[*wire]*hal.Input
	outputs map[*wire]*hal.Output
}

func (c cells) newInput(w *wire, staleAfter time.Duration) *hal.Input {
	c.inputs[w] = hal.NewInput(staleAfter)
	return c.inputs[w]
}

func (c cells) newOutput(w *wire, answerWithin time.Duration) *hal.Output {
	c.outputs[w] = hal.NewOutput(answerWithin)
	return c.outputs[w]
}
