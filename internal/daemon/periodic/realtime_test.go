package periodic

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"
)

type fakeKernel struct {
	refusal  error
	priority int
	cpu      time.Duration
}

func (k *fakeKernel) lockMemory() error      { return k.refusal }
func (k *fakeKernel) unlockMemory()          {}
func (k *fakeKernel) cpuTime() time.Duration { return k.cpu }

func (k *fakeKernel) schedule(priority int) error {
	if k.refusal == nil {
		k.priority = priority
	}
	return k.refusal
}

func TestRefusalsMakeOneWarning(t *testing.T) {
	var log strings.Builder
	p := privileges{kernel: &fakeKernel{refusal: errors.New("not permitted")}, log: slog.New(slog.NewTextHandler(&log, nil)), wanted: Realtime{40, true}}
	p.acquire(&lateClock{})
	if text := log.String(); strings.Count(text, "\n") != 1 || strings.Count(text, "not permitted") != 2 || p.granted != (Realtime{}) {
		t.Errorf("granted %+v, and said %s", p.granted, text)
	}
}

func TestPriorityIsGivenUpWhileGreedy(t *testing.T) {
	k := &fakeKernel{}
	p := privileges{kernel: k, log: slog.New(slog.DiscardHandler), wanted: Realtime{Priority: 40}}
	p.acquire(&lateClock{})
	for i, second := range []struct{ percent, priority int }{{50, 40}, {95, 0}, {50, 0}, {10, 40}} {
		k.cpu += time.Duration(second.percent) * time.Second / 100
		p.review(time.Duration(i+1) * time.Second)
		if k.priority != second.priority {
			t.Errorf("priority %d in second %d", k.priority, i)
		}
	}
	p.release()
	if k.priority != 0 {
		t.Error("the priority outlives the loop")
	}
}

func TestVeryFastLoopAsksForNoPriority(t *testing.T) {
	loop := New(&echo{}, &echo{}, 100*time.Microsecond)
	if loop.UseRealtime(Realtime{Priority: 40}, slog.New(slog.DiscardHandler)); loop.privileges.wanted.Priority != 0 {
		t.Error("it would starve the machine")
	}
}
