package trend

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The daemon gives up its priority after a second at 70% of a core.
func TestReadersTogetherStayUnderHalfOfAnySecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const file = 10 * time.Millisecond
		d := disk{turn: make(chan struct{}, 1)}
		var worked []time.Time
		var readers sync.WaitGroup
		for range 10 {
			readers.Go(func() {
				d.take(t.Context())
				defer d.release()
				for n := 0; n < 15 && d.pace(t.Context()); n++ {
					worked = append(worked, time.Now())
					time.Sleep(file)
				}
			})
		}
		readers.Wait()
		if first := worked[14].Sub(worked[0]); first != 14*file {
			t.Errorf("the first reader was held up, and took %v", first)
		}
		for i := 50; i < len(worked); i++ {
			if took := worked[i].Sub(worked[i-50]); took < time.Second {
				t.Fatalf("half a second of work was done in %v", took)
			}
		}

		d.take(t.Context()) // and the disk stalls
		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if d.take(brief) {
			t.Error("two readers have the turn")
		}
	})
}
