package daemon

import (
	"log/slog"
	"testing"
	"time"

	"stoker/hal/watchdog"
)

type fakeWatchdog struct{ written []byte }

func (f *fakeWatchdog) SetTimeout(seconds int) (int, error) { return seconds, nil }
func (f *fakeWatchdog) Close() error                        { return nil }

func (f *fakeWatchdog) Write(p []byte) (int, error) {
	f.written = append(f.written, p...)
	return len(p), nil
}

func TestWatchdogIsFedOnlyForNewCyclesAndThenDisarmed(t *testing.T) {
	device := &fakeWatchdog{}
	hardware, err := watchdog.New(device, time.Second)
	if err != nil {
		t.Fatal(err)
	}
	w := &watchdogs{hardware: hardware, log: slog.New(slog.DiscardHandler)}
	for _, cycles := range []uint64{0, 0, 1, 1, 1, 7, 7} {
		w.feed(cycles)
	}
	if err := w.guard(func() {}, func() uint64 { return 7 }); err != nil || string(device.written) != "\x00\x00V" {
		t.Errorf("wrote %q, %v", device.written, err)
	}
	if checkTimeout("it", 15*time.Second, 10*time.Second) == nil {
		t.Error("one missed cycle would reboot the gateway")
	}
}
