// Mutants tests a package's tests: it changes one condition, operator, constant
// or statement at a time, and lists the changes that no test notices.
//
//	go run ./scripts/mutants [flags] DIRECTORY
//
// All mutants are compiled into one test binary through an overlay, so the
// working tree is left alone, and the environment picks one for each run. The
// exit code is 1 for a survivor that the package's testdata/mutants.txt lacks,
// and 2 if the mutants could not be judged.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"time"
)

type options struct {
	files, run, skip       regexp.Regexp
	packages               string
	survivors, short, list bool
	jobs                   int
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	code := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var o options
	flags := flag.NewFlagSet("mutants [flags] DIRECTORY", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.TextVar(&o.files, "files", regexp.MustCompile("."), "mutate the files whose names match this `regexp`")
	flags.TextVar(&o.run, "run", regexp.MustCompile("."), "judge by the top-level tests that match this `regexp`")
	flags.TextVar(&o.skip, "skip", regexp.MustCompile("^$"), "leave out the tests that match this `regexp`")
	flags.StringVar(&o.packages, "tests", "", "judge by the tests of these `packages`, set apart by spaces (default: the mutated one)")
	flags.BoolVar(&o.survivors, "survivors", false, "try only the mutants that survived when last tried")
	flags.BoolVar(&o.short, "short", true, "run the tests with -short")
	flags.BoolVar(&o.list, "list", false, "list the mutants, and try none")
	flags.IntVar(&o.jobs, "jobs", 2, "tests to run at a time")
	if flags.Parse(args) != nil {
		return 2
	}
	if flags.NArg() != 1 || o.jobs < 1 {
		flags.Usage()
		return 2
	}
	unlisted, err := mutate(ctx, flags.Arg(0), o, stdout, stderr)
	if err != nil {
		fmt.Fprintln(stderr, "mutants:", err)
		return 2
	}
	return min(unlisted, 1)
}

func mutate(ctx context.Context, dir string, o options, stdout, progress io.Writer) (unlisted int, err error) {
	t, err := load(dir)
	if err != nil {
		return 0, err
	}
	allowed, err := t.readAllowList()
	if err != nil {
		return 0, err
	}
	err = t.readLastRun()
	if err != nil && o.survivors {
		return 0, fmt.Errorf("-survivors needs an earlier run: %w", err)
	}
	chosen := slices.DeleteFunc(slices.Clone(t.mutants), func(m *mutant) bool { return !o.files.MatchString(m.file) })
	if len(chosen) == 0 {
		return 0, errors.New("no file with anything to mutate matches -files")
	}
	if o.survivors { // an allowed one would cost every test that reaches it, each time
		chosen = slices.DeleteFunc(chosen, func(m *mutant) bool { return !m.survivedLast || slices.Contains(allowed, m.key()) })
	}
	if o.list {
		for _, m := range chosen {
			fmt.Fprintln(stdout, m.key())
		}
		return 0, nil
	}
	if err := tryAll(ctx, t, chosen, o, progress); err != nil {
		return 0, err
	}
	return t.report(stdout, allowed), t.saveLastRun()
}

func tryAll(ctx context.Context, t *target, chosen []*mutant, o options, progress io.Writer) error {
	if len(chosen) == 0 {
		return nil
	}
	work, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	j, start := &judge{options: o, work: work}, time.Now()
	if err := j.build(ctx, t, chosen); err != nil {
		return err
	}
	if err := each(ctx, o.jobs, j.tests, j.trace); err != nil {
		return err
	}
	slices.SortFunc(j.tests, func(a, b *test) int { return cmp.Or(cmp.Compare(a.binary, b.binary), cmp.Compare(a.took, b.took)) })
	slowest := slices.MaxFunc(j.tests, func(a, b *test) int { return cmp.Compare(a.took, b.took) })
	fmt.Fprintf(progress, "Built and traced %d tests in %.0f s. The slowest is %s, %.2f s.\n",
		len(j.tests), time.Since(start).Seconds(), slowest.name, slowest.took.Seconds())
	start = time.Now()
	if err := each(ctx, o.jobs, chosen, j.try); err != nil {
		return err
	}
	fmt.Fprintf(progress, "Tried %d mutants in %.1f s.\n", len(chosen), time.Since(start).Seconds())
	return nil
}
