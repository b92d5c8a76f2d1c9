package trend

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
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

func TestATrendDoesNotWaitForADiskThatHasStalled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New([]cycle.Column{{Name: "steam"}}, 1, recording.Settings{Dir: "unused"})
		s.catalogue.Store(new(catalogue))
		s.Add(&cycle.Record{Cycle: 1, Time: time.UnixMilli(1000), Values: []float64{7}})
		read := func() (late bool, took time.Duration) {
			ctx, cancel := context.WithTimeout(t.Context(), 8*time.Second)
			defer cancel()
			began := time.Now()
			found, _ := s.Read(ctx, Query{Signals: []string{"steam"}, To: 5000})
			if points := slices.Collect(found.Points(0)); len(points) != 1 || points[0].Mean != 7 {
				t.Errorf("memory gives %+v", points)
			}
			return found.Late, time.Since(began)
		}
		s.disk.take(t.Context())
		for _, want := range []time.Duration{8 * time.Second, 0} {
			if late, took := read(); !late || took != want {
				t.Errorf("late %v after %v, want %v", late, took, want)
			}
		}
		s.disk.release()
		if late, _ := read(); late {
			t.Error("it is still late once the disk is back")
		}
	})
}
