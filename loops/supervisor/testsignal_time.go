package supervisor

// TestSignalLeft is how long the test signal has yet to play, in s. It is 0 if the signal is off.
func (v *Supervisor) TestSignalLeft() float64 { return max(v.test.left, 0) }
