package supervisor

import "testing"

func TestSequenceHasTheGreatestLength(t *testing.T) {
	w, length := wave{register: 1}, 1
	for w.shift(); w.register != 1; w.shift() {
		length++
	}
	if length != 1<<15-1 {
		t.Errorf("it repeats after %d bits", length)
	}
}
