package control

// Ends holds the names of a signal's two limits. They are made at design time, since the cycle must not allocate.
type Ends struct{ Low, High string }

func EndsOf(signal string) Ends { return Ends{signal + " low", signal + " high"} }
