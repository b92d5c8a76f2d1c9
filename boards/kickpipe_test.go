package boards

import (
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/testenv"
)

func TestKicksDoNotWaitForTheirDelivery(t *testing.T) {
	begun, proceed := make(chan struct{}), make(chan struct{})
	p, err := newKickPipe(func() { begun <- struct{}{}; <-proceed })
	if err != nil {
		t.Fatal(err)
	}
	defer p.close()
	p.kick()
	<-begun
	for range 1 << 21 { // more than any pipe holds
		p.kick()
	}
	proceed <- struct{}{}
	select {
	case <-begun:
		close(proceed)
	case <-time.After(testenv.Patience):
		t.Fatal("the kicks during a delivery were lost")
	}
}

func TestAKickAllocatesNothing(t *testing.T) {
	delivered := make(chan struct{})
	p, err := newKickPipe(func() { delivered <- struct{}{} })
	if err != nil {
		t.Fatal(err)
	}
	defer p.close()
	if n := testing.AllocsPerRun(100, func() { p.kick(); <-delivered }); n != 0 {
		t.Errorf("%v allocations a kick", n)
	}
}

func TestARealtimeCycleHasItsCommandsWrittenAtOnce(t *testing.T) {
	p, w := servePLC(t)
	o := newFakeBoard().Options
	o.Realtime, o.Period = true, time.Hour // no second round comes by itself
	b, err := Open(w, o)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	if b.(*backend).pipe == nil {
		t.Error("the cycle would wake the workers itself")
	}
	var want []uint16
	for _, raw := range []uint16{8800, 8900} {
		b.Write([]hal.Command{{Value: 10 * float64(raw), Write: true}, {}, {}})
		want = append(want, raw)
		await(t.Context(), testenv.Patience, func() bool { return len(p.writes()) >= len(want) })
		if got := p.writes(); !slices.Equal(got, want) {
			t.Fatalf("the PLC has %v, want %v", got, want)
		}
	}
}
