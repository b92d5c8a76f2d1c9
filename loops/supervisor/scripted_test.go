package supervisor_test

import (
	"stoker/loops"
)

// scripted is a strategy that does what the test says.
type scripted struct{ step func(commands []float64) }

func (*scripted) TakeOver(*loops.Inputs)                     {}
func (s *scripted) Step(_ *loops.Inputs, commands []float64) { s.step(commands) }

// constant is a strategy that gives every actuator one value.
func constant(value float64) *scripted {
	return &scripted{func(commands []float64) {
		for i := range commands {
			commands[i] = value
		}
	}}
}

func panicking() *scripted { return &scripted{func([]float64) { panic("a bug") }} }

// spy is a strategy that commands some actuators, leaves the rest at nominal, and notes what it is shown.
type spy struct {
	orders           map[int]float64
	shown            *loops.Inputs
	takeOvers, steps int
}

func (s *spy) TakeOver(*loops.Inputs) { s.takeOvers++ }

func (s *spy) Step(in *loops.Inputs, commands []float64) {
	s.shown = in
	s.steps++
	for i, order := range s.orders {
		commands[i] = order
	}
}

// baseline is the fallback of a steady site, and its strategy until it uses another.
func baseline(r rig) *spy { return r.Fallback.(*spy) }

// order has a steady site's fallback ask for some positions.
func order(r rig, all values) { baseline(r).order(r, all) }

func (s *spy) order(r rig, all values) {
	s.orders = map[int]float64{}
	for name, value := range all {
		s.orders[r.Furnace.Actuator(name)] = value
	}
}

// useSpy gives auto a strategy that is not the fallback.
func useSpy(r rig) *spy {
	s := &spy{}
	r.Use(s)
	return s
}
