package loops

import (
	"errors"
	"slices"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// largestTest bounds a test signal, as a share of its actuator's or setpoint's range.
const largestTest = 0.15

// TestSignal shakes the actuators in closed loop, so that a recording shows
// what they do. It may shake setpoints too, for a quantity that its loop would
// hold too still to learn from. Each gets a pseudo-random binary sequence of its own.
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
	hidden   [4]float64 // the situation's own values, while the loops run
}

// ReadTestSignal reads the [test_signal] table.
func ReadTestSignal(t *settings.Table, f *furnace.Furnace) TestSignal {
	s := TestSignal{On: t.BoolOr("on", false), left: t.DurationOr("lasts", 72*time.Hour, time.Minute, 720*time.Hour).Seconds()}
	read := func(key string, index int, span, rate float64) wave {
		entry := t.Table(key)
		w := wave{index: index, size: entry.Float("size", 0, largestTest*span), hold: entry.Float("hold", f.Period, 7200), rate: rate, register: 1}
		for range 3001 * (1 + len(s.actuators) + len(s.setpoints)) { // far apart in the sequence, so unrelated
			w.shift()
		}
		return w
	}
	for i, a := range f.Actuators {
		if movable(f, i) && t.Has(a.Name) {
			s.actuators = append(s.actuators, read(a.Name, i, a.Span(), a.Rate))
		}
	}
	for i, sp := range f.Setpoints {
		if key := sp.Name + "_setpoint"; t.Has(key) {
			s.setpoints = append(s.setpoints, read(key, i, sp.Max-sp.Min, sp.Ramp))
		}
	}
	return s
}

// shift steps x¹⁵ + x¹⁴ + 1.
func (w *wave) shift() { w.register = w.register<<1&0x7fff | (w.register>>14^w.register>>13)&1 }

// advance moves the offset toward the present bit's side, or toward 0 in a pause.
func (w *wave) advance(playing bool, period float64) {
	wanted := 0.0
	if playing {
		if w.held += period; w.held >= w.hold {
			w.held = 0
			w.shift()
		}
		wanted = w.size * (2*float64(w.register&1) - 1)
	}
	w.offset = approach(w.offset, wanted, w.rate*period)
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

// hideTest advances the signal. It shows the loops the shaken setpoints, and their commands without the shake.
func (v *Supervisor) hideTest() {
	t, s, period := &v.test, v.now, v.furnace.Period
	if t.playing = t.left > 0 && v.mode == Auto && v.actions == 0 && v.burner.output == 0; t.playing {
		t.left -= period
	}
	for k := range t.actuators {
		w := &t.actuators[k]
		i, was := w.index, w.offset
		w.advance(t.playing, period)
		w.hidden = [...]float64{s.Last[i], s.Expected[i], s.Low[i], s.High[i]}
		s.Last[i], s.Expected[i], s.Low[i], s.High[i] = s.Last[i]-was, s.Expected[i]-was, s.Low[i]-w.offset, s.High[i]-w.offset
	}
	for k := range t.setpoints {
		w := &t.setpoints[k]
		w.advance(t.playing, period)
		r, limits := &s.Setpoints[w.index], &v.furnace.Setpoints[w.index]
		w.hidden[0], w.hidden[1] = r.Value, r.Target
		r.Value, r.Target = min(max(r.Value+w.offset, limits.Min), limits.Max), min(max(r.Target+w.offset, limits.Min), limits.Max)
	}
}

// addTest undoes hideTest, and adds the signal to the commands.
func (v *Supervisor) addTest() {
	s := v.now
	for _, w := range v.test.actuators {
		i := w.index
		s.Last[i], s.Expected[i], s.Low[i], s.High[i] = w.hidden[0], w.hidden[1], w.hidden[2], w.hidden[3]
		v.commands[i] += w.offset
	}
	for _, w := range v.test.setpoints {
		s.Setpoints[w.index].Value, s.Setpoints[w.index].Target = w.hidden[0], w.hidden[1]
	}
}
