package supervisor_test

import "stoker/loops"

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
