package alarms

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

// This is chiefly for the race detector.
func TestPagesAndOperatorsComeWhileAlarmsChatter(t *testing.T) {
	l := startLine(t, "grate", t.TempDir())
	l.run(1)
	var visitors sync.WaitGroup
	var left atomic.Int32
	for _, visit := range []func(){
		func() { ask(l.ServeList, "") },
		func() { ask(l.ServeHistory, "") },
		func() { ask(l.ServeEvents, allDay) },
		func() {
			l.Shelve(operator, []byte(`{"name":"overrun","minutes":15,"reason":"comes and goes"}`))
			l.Unshelve(operator, []byte(`{"name":"overrun"}`))
		},
	} {
		left.Add(1)
		visitors.Go(func() {
			defer left.Add(-1)
			for range 10 {
				visit()
			}
		})
	}
	raised := 0
	for ; raised < 20 || raised < 400 && left.Load() > 0; raised++ {
		l.stage(40, "+overrun")
		l.stage(40, "-overrun")
	}
	visitors.Wait()
	if got := l.texts(l.ServeHistory, fmt.Sprint("kinds=alarm&limit=", longestPage)); len(got) != raised {
		t.Errorf("the history has %d of %d", len(got), raised)
	}
}
