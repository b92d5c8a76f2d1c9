// Timing measures how punctually the real "stoker run" wakes, beside
// cyclictest, which shows the best that the machine can do at the same moment.
//
// Each trial runs stoker at 100 cycles a second against a simulated rig over
// Modbus TCP, with MQTT and a state directory. It exits 1 if a target is missed.
// It needs root, and changes no kernel setting:
//
//	sudo make timing                           # every case of trial.go, 10 minutes each
//	sudo make timing DURATION=1m CASES=loaded
//
// Where cyclictest misses cycles too, the machine itself has stalled. The two
// wake at different points of the period, so a regular disturbance can fall on
// one alone: repeat a case before trusting its ratio. Stoker's percentiles are
// rounded up by at most 1/32.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The targets, besides no missed cycle.
const (
	worstRatio   = 2  // of stoker's 99th percentile to cyclictest's
	mostMemoryMB = 45 // resident, at the peak
)

var cases = []string{idle, loaded, deadDevice, stalledDisk, outage, protocols, everything}

func main() {
	stoker := flag.String("stoker", "./stoker", "the binary to measure")
	duration := flag.Duration("duration", 10*time.Minute, "of each case")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, *stoker, *duration, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "timing:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, stoker string, duration time.Duration, chosen []string) error {
	if len(chosen) == 0 {
		chosen = cases
	}
	if duration < 5*time.Second {
		return errors.New("a case takes at least 5s")
	}
	for _, name := range chosen {
		if !slices.Contains(cases, name) {
			return fmt.Errorf("unknown case %q (allowed: %s)", name, strings.Join(cases, ", "))
		}
	}
	fmt.Printf("Wake-up delay in µs; %v a case, every %v at SCHED_FIFO %d; simulated plant\n\n", duration, interval, priority)
	fmt.Printf("%-13s %-10s %7s %7s %7s %7s %7s %9s %8s\n", "case", "", "cycles", "p50", "p99", "max", "missed", "step max", "peak MB")
	var failed error
	for _, name := range chosen {
		r, err := (&trial{name: name, stoker: stoker, duration: duration}).run(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if !r.report(name) {
			failed = errors.New("a target was missed")
		}
	}
	return failed
}

// report prints a result, and says whether it meets every target.
func (r result) report(name string) bool {
	const row = "%-13s %-10s %7d %7.0f %7.0f %7.0f %7d"
	s, c := r.stoker, r.cyclictest
	ratio, verdict := s.Wake.P99/c.Wake.P99, "MISSES a target"
	met := ratio <= worstRatio && s.Missed == 0 && r.peakMB <= mostMemoryMB
	if met {
		verdict = "meets the targets"
	}
	fmt.Printf(row+" %9.0f %8.1f\n", name, "stoker", s.Cycles, s.Wake.P50, s.Wake.P99, s.Wake.Max, s.Missed, s.Step.Max, r.peakMB)
	fmt.Printf(row+"   p99 ratio %.2f: %s\n", "", "cyclictest", c.Cycles, c.Wake.P50, c.Wake.P99, c.Wake.Max, c.Missed, ratio, verdict)
	return met
}
