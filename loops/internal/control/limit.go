package control

// Ends names the two limits of a signal, ahead of the cycle.
type Ends struct{ Low, High string }

func EndsOf(signal string) Ends { return Ends{signal + " low", signal + " high"} }
