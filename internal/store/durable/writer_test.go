package durable

import (
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

var quiet = slog.New(slog.DiscardHandler)

func TestWritesKeepToThePace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, seconds := time.Now(), []int{}
		w := StartWriter("it", Pace{Least: 2 * time.Second, Most: time.Minute}, quiet, func() error {
			seconds = append(seconds, int(time.Since(began)/time.Second))
			return nil
		})
		for range 5 { // in the first second
			w.Request()
			time.Sleep(200 * time.Millisecond)
		}
		time.Sleep(62 * time.Second)
		w.Request()
		w.Close(time.Second)
		if want := []int{0, 2, 62, 63}; !slices.Equal(seconds, want) {
			t.Errorf("wrote at seconds %v, want %v", seconds, want)
		}
	})
}

func TestAFailedWriteIsLoggedOnceAndTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		attempts := 0
		w := StartWriter("it", Pace{}, slog.New(slog.NewTextHandler(&log, nil)), func() error {
			attempts++
			if attempts <= 3 {
				return errors.New("no space")
			}
			return nil
		})
		w.RequestAndWait(time.Second)
		if !w.Failing() {
			t.Error("the failure does not show")
		}
		time.Sleep(time.Minute)
		w.Close(time.Second)
		if said := log.String(); w.Failing() || attempts != 4 || strings.Count(said, "no space") != 1 || !strings.Contains(said, "again") {
			t.Errorf("failing %t after %d attempts; the log has %s", w.Failing(), attempts, said)
		}
	})
}

func TestAStalledDiskHoldsUpNobodyAndLosesNoRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var writes atomic.Int32
		began, disk := time.Now(), make(chan struct{})
		w := StartWriter("it", Pace{}, quiet, func() error { <-disk; writes.Add(1); return nil })
		w.RequestAndWait(time.Second)
		w.RequestAndWait(time.Second)
		w.Close(time.Second)
		close(disk)
		synctest.Wait()
		if took := time.Since(began); took != 3*time.Second || writes.Load() != 2 {
			t.Errorf("%d writes, and %v of waiting", writes.Load(), took)
		}
	})
}
