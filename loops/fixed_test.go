package loops_test

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/testenv"
	"stoker/linmodel/fixed"
	"stoker/loops"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/looptest"
	"stoker/observer"
)

// integerDigest feeds every law seeded whole numbers of 1/1024, far enough out
// to saturate now and then, and hashes the outputs and the count of overflows.
func integerDigest(t *testing.T) string {
	digest, random := sha256.New(), rand.New(rand.NewPCG(5, 0))
	near := func(value, spread float64) float64 {
		if random.Uint64()%500 == 0 {
			spread *= 200
		}
		steps := uint64(spread*1024) + 1
		return float64(int64(value*1024)+int64(random.Uint64()%(2*steps))-int64(steps)) / 1024
	}
	var unit fixed.Unit
	for _, c := range [][2]string{{"grate", "lqr"}, {"fluidbed", "lqr"}, {"fluidbed", "decoupling"}, {"fluidbed", loops.Baseline}} {
		cfg := looptest.Config(t, c[0])
		f, tuning := cfg.Furnace, cfg.Tuning
		strategy, err := tuning.Design(c[1], f, &unit)
		if err != nil {
			t.Fatal(err)
		}
		s := loops.NewInputs(f, &observer.New(f).Estimate)
		strategy.TakeOver(&s)
		for range 3000 {
			scramble(f, &s, near)
			strategy.Step(&s, s.Last)
			fmt.Fprintf(digest, "%x", s.Last)
		}
	}
	selector := blocks.NewFixedLaws(&unit).SelectorPI(blocks.PIGains{Gain: 3.7, Reset: 41}, 1, blocks.Signal{Name: "error", Size: 10}, blocks.Signal{Name: "output", Size: 100})
	for range 3000 {
		selector.Follow(near(0, 100))
		fmt.Fprintf(digest, "%x", selector.Output(near(0, 10)))
	}
	if unit.Overflows() == 0 {
		t.Error("nothing overflowed")
	}
	return fmt.Sprintf("digest %x, %d overflows", digest.Sum(nil), unit.Overflows())
}

func scramble(f *furnace.Furnace, s *loops.Inputs, near func(value, spread float64) float64) {
	for i, a := range f.Actuators {
		s.Low[i], s.High[i], s.Positions[i], s.Expected[i] = a.Low, a.High, near(a.Nominal, a.Span()/16), near(s.Last[i], a.Rate)
	}
	for i := range s.Readings {
		s.Readings[i] = hal.Reading{Value: near(5, 0.5), Quality: hal.Good}
	}
	for _, sp := range f.Setpoints {
		value := near(sp.Value, sp.Value/32)
		if s.Estimate.Output[f.Output(sp.Name)] = value; f.Sensor(sp.Name) >= 0 {
			s.Readings[f.Sensor(sp.Name)].Value = value
		}
	}
	for i := range s.Estimate.Rate {
		s.Estimate.Rate[i] = near(0, 1) / 1024
	}
}

func TestFixedPointIsBitIdenticalOnEveryProcessor(t *testing.T) {
	here := integerDigest(t)
	if os.Getenv("STOKER_PRINT_DIGEST") != "" {
		fmt.Println(here)
		return
	}
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("builds for ARM, and runs under qemu")
	}
	// The armv7 processor gets the ARMv6 code that is packaged for it, unless GOARM asks for other.
	for arch, machine := range map[string][2]string{"arm64": {"qemu-aarch64-static", "cortex-a53"}, "arm": {"qemu-arm-static", "cortex-a7"}} {
		qemu, binary := testenv.Need(t, machine[0]), filepath.Join(t.TempDir(), arch)
		build := exec.Command("go", "test", "-c", "-trimpath", "-vet=off", "-o", binary, ".")
		build.Env = append(os.Environ(), "GOARCH="+arch, "GOARM="+cmp.Or(os.Getenv("GOARM"), "6"), "CGO_ENABLED=0")
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		run := exec.Command(qemu, "-cpu", machine[1], binary, "-test.run", t.Name())
		run.Env = append(os.Environ(), "STOKER_PRINT_DIGEST=1")
		if out, err := run.CombinedOutput(); err != nil || !strings.Contains(string(out), here) {
			t.Errorf("on %s: %s (%v), and here %s", arch, out, err, here)
		}
	}
}

func TestGainsThatDoNotFitAreRefusedByName(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{"testdata/huge_gain.toml", "the gain from o2 error to secondary_air: 9e+06 does not fit"},
		{"testdata/tiny_gain.toml", "would stall"},
	} {
		f := looptest.Config(t, "fluidbed").Furnace
		tuning := looptest.ReadTuning(t, c.file, f)
		if _, err := tuning.Design(loops.Baseline, f, nil); err != nil {
			t.Errorf("in floating point: %v", err)
		}
		if _, err := tuning.Design(loops.Baseline, f, new(fixed.Unit)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestEveryStrategyIsStableBeforeAndAfterRounding(t *testing.T) {
	if testing.Short() {
		t.Skip("a long analysis")
	}
	for _, plant := range furnace.Types() {
		cfg := looptest.Config(t, plant)
		f, tuning := cfg.Furnace, cfg.Tuning
		for _, name := range tuning.Strategies() {
			r, err := tuning.Report(name, f, true)
			if err != nil || len(r.Margins) == 0 || len(r.Fixed.Formats) == 0 {
				t.Fatalf("%s %s: %+v, %v", plant, name, r, err)
			}
			exact, rounded := r.Poles[0].TimeConstant, r.Fixed.Poles[0].TimeConstant
			if !(exact > 0 && math.Abs(rounded/exact-1) < 0.01) || (rounded == exact && name != "mpc") {
				t.Errorf("%s %s: the slowest mode takes %g s, and %g s after rounding", plant, name, exact, rounded)
			}
		}
	}
}
