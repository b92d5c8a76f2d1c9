package testbench

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"stoker/internal/cycle"
	"stoker/loops"
)

var (
	enduranceDays    = flag.Int("days", 0, "plant days in the endurance run; 0 skips it")
	enduranceFurnace = flag.Int("furnace", 1, "of the fleet, in the endurance run")
)

const day = 24 * hour

// uncertainty follows the σ that the observer states for one true output.
type uncertainty struct {
	name                   string
	sigma, estimate, truth int // two columns of the record, and a value of the sample

	today           spread
	daily           []float64 // mean σ
	squares, within float64   // Σ (error/σ)², and seconds within 3σ
}

func findUncertainties(columns []cycle.Column, names []string) (stated []uncertainty) {
	for i, c := range columns {
		if c.Kind == cycle.Uncertainty {
			estimate := slices.IndexFunc(columns, func(e cycle.Column) bool { return e.Kind == cycle.Estimate && e.Signal == c.Signal })
			stated = append(stated, uncertainty{name: c.Signal, sigma: i, estimate: estimate, truth: slices.Index(names, c.Signal)})
		}
	}
	return stated
}

func (d *uncertainty) add(s *Sample) error {
	sigma := s.Record.Values[d.sigma]
	if !(sigma > 0) || math.IsInf(sigma, 0) {
		return fmt.Errorf("at %d s the uncertainty of %s is %g", s.Time, d.name, sigma)
	}
	if d.today.add(sigma); s.Time%day == 0 {
		d.daily, d.today = append(d.daily, d.today.mean), spread{}
	}
	if d.truth >= 0 {
		miss := (s.Record.Values[d.estimate] - s.Values[d.truth]) / sigma
		if d.squares += miss * miss; math.Abs(miss) <= 3 {
			d.within++
		}
	}
	return nil
}

func (d *uncertainty) judge(t *testing.T, seconds float64) {
	low, high := slices.Min(d.daily), slices.Max(d.daily)
	if high > 1.5*low {
		t.Errorf("%s: the daily mean σ is not steady: %.3g", d.name, d.daily)
	}
	if d.truth < 0 {
		return
	}
	ratio, within := math.Sqrt(d.squares/seconds), d.within/seconds
	t.Logf("%-14s daily mean σ %.3g to %.3g; rms error %.2f σ; %.1f %% within 3σ", d.name, low, high, ratio, 100*within)
	if !(ratio > 1.0/3 && ratio < 2 && within > 0.9) {
		t.Errorf("%s: the errors do not fit the stated uncertainty", d.name)
	}
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first leaves what pools held
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// TestEndurance runs random waste on each subject, which must stay in auto with a flat heap, leave out no
// sensor and raise at most an alarm an hour. Run it with -timeout 0 -run Endurance -days 30 -furnace 2.
func TestEndurance(t *testing.T) {
	if *enduranceDays == 0 {
		t.Skip("give -days 30")
	}
	for _, s := range subjects {
		t.Run(s.String(), func(t *testing.T) { endure(t, s, *enduranceDays) })
	}
}

func endure(t *testing.T, subject subject, days int) {
	of, _, err := subject.site(*enduranceFurnace)
	if err != nil {
		t.Fatal(err)
	}
	var stated []uncertainty
	var heaps []uint64
	watch := func(s *Sample) error {
		if s.Record.Mode != loops.Auto {
			return fmt.Errorf("at %d s in %s: %s", s.Time, s.Record.Mode, s.Record.Reason)
		}
		for i := range stated {
			if err := stated[i].add(s); err != nil {
				return err
			}
		}
		if s.Time%day == 0 {
			heaps = append(heaps, liveHeap())
		}
		return nil
	}
	l, err := newLoop(Trial{Site: of, Seed: 1, Hours: float64(24 * days), Watch: watch})
	if err != nil {
		t.Fatal(err)
	}
	if stated = findUncertainties(l.controller.Columns(), l.sampler.sample.Names); len(stated) == 0 {
		t.Fatal("the observer states no uncertainty")
	}
	score, err := l.run()
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("live heap %d kB after the first day, %d kB after the last; %d events, %d feed blocks, %d s under the legal temperature",
		heaps[0]>>10, heaps[days-1]>>10, len(score.Events), score.FeedBlocks, score.SecondsUnderTemp)
	run := outcome{Score: score}
	alarms := run.alarms()
	t.Logf("%d alarms: %v", len(alarms), slices.Compact(slices.Sorted(slices.Values(alarms))))
	if sensor := run.falselyContradicted(); sensor != "" || len(alarms) > 24*days {
		t.Errorf("it left out %q, or raised more than an alarm an hour", sensor)
	}
	const slack = 64 << 10 // for the run's own list of events; a byte a cycle is 84 kB a day
	if slices.Max(heaps) > heaps[0]+slack {
		t.Errorf("the heap grows, in bytes by day: %d", heaps)
	}
	for i := range stated {
		if subject.version == 1 { // a model that follows from one page claims no such accuracy
			stated[i].judge(t, float64(days*day))
		}
	}
}
