package supervisor

import (
	"errors"
	"slices"
	"time"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/control"
)

// largestTest bounds a test signal, as a share of its actuator's or setpoint's range.
const largestTest = 0.15

// TestSignal shakes the actuators in closed loop, so that a recording shows
// what they do. It may shake setpoints too, for a quantity that its loop would
// hold too still to learn from. Each gets a pseudo-random binary sequence of its own, or the one that it names.
type TestSignal struct {
	On      bool
	left    float64 // s
	playing bool

	actuators, setpoints []wave
}

type wave struct {
	index            int
	size, hold, rate float64

	register uint16  // of a sequence of the greatest length, 32767 bits
	held     float64 // s on this bit
	offset   float64
	before   float64 // the offset of the last cycle
}

// ReadTestSignal reads the [test_signal] table. An entry goes by a signal's name, or by a role for all of its signals that have none.
func ReadTestSignal(t *settings.Table, f *furnace.Furnace) TestSignal {
	s := TestSignal{On: t.BoolOr("on", false), left: t.DurationOr("lasts", 72*time.Hour, time.Minute, 720*time.Hour).Seconds()}
	read := func(key string, index int, span, rate float64) wave {
		entry := t.Table(key)
		w := wave{index: index, size: entry.Float("size", 0, largestTest*span), hold: entry.Float("hold", f.Period, 7200), rate: rate, register: 1}
		for range 3001 * entry.IntOr("sequence", 1+len(s.actuators)+len(s.setpoints), 1, 100) { // far apart in the sequence, so unrelated
			w.shift()
		}
		return w
	}
	find := func(name, role string) (key string, found bool) {
		if t.Has(name) {
			return name, true
		}
		return role, f.Actuator(role) < 0 && t.Has(role)
	}
	for i, a := range f.Actuators {
		if !f.Movable(i) {
			continue
		}
		if key, found := find(a.Name, a.Role); found {
			s.actuators = append(s.actuators, read(key, i, a.Span(), a.Rate))
		}
	}
	for i, sp := range f.Setpoints {
		if key, found := find(sp.Name+"_setpoint", sp.Role+"_setpoint"); found {
			s.setpoints = append(s.setpoints, read(key, i, sp.Max-sp.Min, sp.Ramp))
		}
	}
	return s
}

// shift steps x¹⁵ + x¹⁴ + 1.
func (w *wave) shift() { w.register = w.register<<1&0x7fff | (w.register>>14^w.register>>13)&1 }

// advance moves the offset toward the present bit's side, or toward 0 in a pause.
func (w *wave) advance(playing bool, period float64) {
	w.before = w.offset
	wanted := 0.0
	if playing {
		w.held += period
		if w.held >= w.hold {
			w.held = 0
			w.shift()
		}
		wanted = w.size * (2*float64(w.register&1) - 1)
	}
	w.offset = control.Approach(w.offset, wanted, w.rate*period)
}

// Play starts a test signal, if it is on.
func (v *Supervisor) Play(s TestSignal) error {
	if !s.On {
		return nil
	}
	if len(s.actuators)+len(s.setpoints) == 0 {
		return errors.New("the test signal is on, but [test_signal] gives nothing a size")
	}
	s.actuators, s.setpoints = slices.Clone(s.actuators), slices.Clone(s.setpoints)
	v.test = s
	return nil
}

// forget makes the offsets a part of the commands in force.
func (s *TestSignal) forget() {
	s.playing = false
	for _, waves := range [...][]wave{s.actuators, s.setpoints} {
		for i := range waves {
			waves[i].offset = 0
		}
	}
}

// advance moves every wave on by a cycle. The signal plays only while it may.
func (s *TestSignal) advance(may bool, period float64) {
	s.playing = may && s.left > 0
	if s.playing {
		s.left -= period
	}
	for _, waves := range [...][]wave{s.actuators, s.setpoints} {
		for i := range waves {
			waves[i].advance(s.playing, period)
		}
	}
}

// hideFrom shows a strategy the shaken setpoints, and its commands without the shake.
func (s *TestSignal) hideFrom(in *control.Inputs, f *furnace.Furnace) {
	for _, w := range s.actuators {
		in.Last[w.index] -= w.before
		in.Expected[w.index] -= w.before
		in.Low[w.index] -= w.offset
		in.High[w.index] -= w.offset
	}
	for _, w := range s.setpoints {
		r, limits := &in.Setpoints[w.index], &f.Setpoints[w.index]
		r.Value = min(max(r.Value+w.offset, limits.Min), limits.Max)
		r.Target = min(max(r.Target+w.offset, limits.Min), limits.Max)
	}
}

// offsetOf is the part of an actuator's command in force that the signal has added.
func (s *TestSignal) offsetOf(actuator int) float64 {
	for _, w := range s.actuators {
		if w.index == actuator {
			return w.before
		}
	}
	return 0
}

func (s *TestSignal) addTo(commands []float64) {
	for _, w := range s.actuators {
		commands[w.index] += w.offset
	}
}

// State lists what a cycle leaves for the next.
func (s *TestSignal) State(c *checkpoint.Codec) {
	c.Float("left", &s.left)
	c.Bool("playing", &s.playing)
	for _, waves := range [...][]wave{s.actuators, s.setpoints} {
		for i := range waves {
			checkpoint.Whole(c, "register", &waves[i].register)
			c.Float("held", &waves[i].held)
			c.Float("offset", &waves[i].offset)
		}
	}
}

// TestSignalLeft is how long the test signal has yet to play, in s, and whether it plays now. It is 0 if the signal is off.
func (v *Supervisor) TestSignalLeft() (seconds float64, playing bool) {
	return max(v.test.left, 0), v.test.playing
}
