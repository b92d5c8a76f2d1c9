package ident

import (
	"math"
	"math/rand/v2"
	"testing"
)

// piLoop is a plant with a gain of 2 that a PI controller holds against a slow disturbance. Times are in seconds.
type piLoop struct {
	lag            float64
	delay          int
	memory, smooth float64 // the two lags of the disturbance
	signal         float64 // the test signal's size
	hold           int     // and how long it keeps each level
}

const loopGain = 2.0

// day runs the loop every second, and averages it to 10 s as the command does.
func (l piLoop) day(seed uint64) Data {
	const seconds, block = 86400, 10
	random := rand.New(rand.NewPCG(seed, 9))
	u, y, sent := make([]float64, seconds/block), make([]float64, seconds/block), make([]float64, l.delay)
	var disturbance, state, integral, test float64
	for k, w := range wander(random, seconds, 1, l.memory) {
		if disturbance += (w - disturbance) / l.smooth; k%l.hold == 0 {
			test = math.Copysign(l.signal, random.NormFloat64())
		}
		reading := state + disturbance + 0.03*random.NormFloat64()
		integral += reading / (1.2 * l.lag)
		command := test - 0.5*(reading+integral)
		sent = append(sent, command)
		state += (1 - math.Exp(-1/l.lag)) * (loopGain*sent[k] - state)
		u[k/block] += command / block
		y[k/block] += reading / block
	}
	return Data{Period: block, Output: Series{Name: "y", Values: y}, Inputs: []Series{{Name: "u", Values: u}}}
}

// For a closer count: go test ./linmodel/ident -v -run ClosedLoopBands -draws 20
func TestClosedLoopBandsHoldOrAreWithdrawn(t *testing.T) {
	n, candidates := 4, 4
	if *draws > 0 {
		n, candidates = *draws, 12
	} else if testing.Short() {
		n = 2
	}
	for name, c := range map[string]struct {
		piLoop
		banded bool // in every draw
	}{
		"quick plant, strong signal": {piLoop{60, 20, 900, 30, 0.3, 120}, true},
		"slow plant, strong signal":  {piLoop{300, 30, 900, 30, 1, 600}, true},
		"slow plant, modest signal":  {piLoop{300, 30, 900, 30, 0.3, 300}, false},
		"slow plant, weak signal":    {piLoop{300, 30, 900, 30, 0.1, 60}, false},
		"slow plant, no signal":      {piLoop{300, 30, 900, 30, 0, 60}, false},
		"response within two rows":   {piLoop{20, 3, 300, 1, 0.15, 40}, false},
		"dead time within a row":     {piLoop{60, 3, 900, 30, 0.3, 120}, false},
	} {
		t.Run(name, func(t *testing.T) {
			var refused, banded, missed int
			for seed := range uint64(n) {
				r := identify(t, c.day(seed), Options{ClosedLoop: true, Holdout: 0.3, Candidates: candidates})
				if r.Objection != "" {
					refused++
				} else if r.Inputs[0].Caveat == "" {
					banded++
					if gain, band := r.Model.Terms[0].Gain, r.Inputs[0].Gain; math.Abs(gain-loopGain) > band {
						missed++
						t.Logf("seed %d: %.2f ± %.2f", seed, gain, band)
					}
				}
			}
			t.Logf("of %d draws: %d refused, %d with bands, %d of which miss the gain", n, refused, banded, missed)
			if missed > n/10 || c.banded && banded < n {
				t.Fail()
			}
		})
	}
}

// Bands that took the noise model for known would be about half as wide.
func TestClosedLoopBandsMatchTheScatterOfTheGain(t *testing.T) {
	if testing.Short() {
		t.Skip("many fits")
	}
	const n = 16
	var squares, bands float64
	for seed := range uint64(n) {
		r := identify(t, piLoop{300, 30, 900, 30, 0.6, 300}.day(seed), Options{ClosedLoop: true, Candidates: 3})
		squares, bands = squares+math.Pow(r.Model.Terms[0].Gain-loopGain, 2), bands+r.Inputs[0].Gain
	}
	sigmas := bands / n / math.Sqrt(squares/n)
	if t.Logf("a band is %.2f times the rms error", sigmas); sigmas < 1.6 || sigmas > 3 {
		t.Error("that is not about 2")
	}
}
