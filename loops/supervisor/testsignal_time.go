package supervisor

// TestSignalLeft is how long the test signal has yet to play, in s, and whether it plays now. It is 0 if the signal is off.
func (v *Supervisor) TestSignalLeft() (seconds float64, playing bool) {
	return max(v.test.left, 0), v.test.playing
}
