package checkpoint

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"
)

type sample struct {
	gain, level float64
	trace       []float64
	open        bool
	head        int
	count       int64
	label       string
	inner       *sample
}

func (s *sample) State(c *Codec) {
	c.Same("gain", s.gain)
	c.Float("level", &s.level)
	c.Floats("trace", s.trace)
	c.Bool("open", &s.open)
	Index(c, "head", &s.head, len(s.trace))
	Whole(c, "count", &s.count)
	c.Text("label", &s.label)
	if s.inner != nil {
		c.Part("inner", s.inner)
	}
}

func blank() *sample {
	return &sample{gain: 2, trace: make([]float64, 3), inner: &sample{trace: make([]float64, 1)}}
}

func filled() *sample {
	return &sample{2, math.Inf(-1), []float64{1, 5e-324, -3}, true, 2, -7, "größe", &sample{level: 0.1, trace: []float64{4}}}
}

func save(t testing.TB, p Part) []byte {
	data, ok := new(Codec).Save(nil, p)
	if !ok {
		t.Fatal("not saved")
	}
	return data
}

func TestStateComesBackAndSavingAllocatesNothing(t *testing.T) {
	from, to := filled(), blank()
	var c Codec
	data := make([]byte, 0, Room(to))
	if n := testing.AllocsPerRun(10, func() { data, _ = c.Save(data[:0], from) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
	if err := Restore(data, to); err != nil || !reflect.DeepEqual(to, filled()) {
		t.Errorf("%+v, %v", to, err)
	}
}

func TestACheckpointThatDoesNotFitSaysWhere(t *testing.T) {
	for want, change := range map[string]func(*sample){
		"its gain is 2, and this controller's is 3":                  func(s *sample) { s.gain = 3 },
		"inner: its trace has 1 values, and this controller's has 2": func(s *sample) { s.inner.trace = make([]float64, 2) },
		"it holds more state than this controller has":               func(s *sample) { s.inner = nil },
		"inner: it ends before inner":                                func(s *sample) { s.inner.inner = blank() },
	} {
		to := blank()
		change(to)
		if err := Restore(save(t, filled()), to); err == nil || err.Error() != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	renamed := bytes.Replace(save(t, filled()), []byte("level"), []byte("lever"), 1)
	if err := Restore(renamed, blank()); err == nil || err.Error() != `it has "lever" where this controller has level` {
		t.Errorf("another name: %v", err)
	}
}

func TestDamageIsRefusedOrLeavesIndicesInRange(t *testing.T) {
	sound := save(t, filled())
	for i := range sound {
		if Restore(sound[:i], blank()) == nil {
			t.Errorf("%d of %d bytes were enough", i, len(sound))
		}
		damaged, to := bytes.Clone(sound), blank()
		damaged[i] ^= 0xff
		if Restore(damaged, to) == nil && (to.head < 0 || to.head >= len(to.trace)) {
			t.Errorf("byte %d gives the head %d", i, to.head)
		}
	}
}

func TestATextBeyondTheRoomIsNotSaved(t *testing.T) {
	s := blank()
	s.label = strings.Repeat("x", longestText+1)
	if _, ok := new(Codec).Save(nil, s); ok {
		t.Error("saved")
	}
}
