package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// test is one top-level test, as it runs without a mutant.
type test struct {
	name, binary, dir string
	took              time.Duration
	reaches           []byte         // by mutant, 1 if it would change a value that this test computes
	kills             map[string]int // by function
}

// judge runs tests against mutants.
type judge struct {
	options
	work  string
	tests []*test
	mu    sync.Mutex // for the tests' kills
}

var testName = regexp.MustCompile(`(?m)^(Test|Fuzz|Example)\S*$`)

// build compiles each judging package once, and lists its tests.
func (j *judge) build(ctx context.Context, t *target, chosen []*mutant) error {
	overlay, err := t.writeOverlay(j.work, chosen)
	if err != nil {
		return err
	}
	packages, err := list(strings.Fields(cmp.Or(j.packages, t.ImportPath))...)
	if err != nil {
		return err
	}
	for i, p := range packages {
		binary := filepath.Join(j.work, fmt.Sprint(i, ".test"))
		if _, err := goTool("test", "-c", "-vet=off", "-overlay", overlay, "-o", binary, p.ImportPath); err != nil {
			return err
		}
		lister := exec.CommandContext(ctx, binary, "-test.list=.")
		lister.Dir = p.Dir
		names, err := lister.Output()
		if err != nil && !errors.Is(err, os.ErrNotExist) { // a package without tests has no binary
			return fmt.Errorf("listing the tests of %s: %w", p.ImportPath, err)
		}
		for _, name := range testName.FindAllString(string(names), -1) {
			if j.run.MatchString(name) && !j.skip.MatchString(name) {
				j.tests = append(j.tests, &test{name: name, binary: binary, dir: p.Dir, kills: map[string]int{}})
			}
		}
	}
	if len(j.tests) == 0 {
		return errors.New("there is no test to judge by")
	}
	return nil
}

// command runs tests of one binary. The runtime's settings save CPU time, and
// yield to those of the environment.
func (j *judge) command(ctx context.Context, env string, tests ...*test) *exec.Cmd {
	var names []string
	for _, t := range tests {
		names = append(names, t.name)
	}
	cmd := exec.CommandContext(ctx, tests[0].binary, "-test.run=^("+strings.Join(names, "|")+")$", "-test.failfast", fmt.Sprint("-test.short=", j.short))
	cmd.Dir, cmd.WaitDelay = tests[0].dir, time.Second
	ownFiles := "TMPDIR=" + j.work // a test that is killed cannot clean up
	cmd.Env = slices.Concat([]string{"GOMAXPROCS=1", "GOGC=400"}, cmd.Environ(), []string{env, ownFiles})
	return cmd
}

// trace runs a test without a mutant, to learn its time and what it reaches.
func (j *judge) trace(ctx context.Context, t *test) error {
	path := t.binary + "." + t.name
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		return err
	}
	start := time.Now()
	out, err := j.command(ctx, "MUTANT_TRACE="+path, t).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s fails without a mutant: %w\n%s", t.name, err, out)
	}
	t.took = time.Since(start)
	t.reaches, err = os.ReadFile(path)
	return err
}

// try runs the tests that reach m until one fails.
func (j *judge) try(ctx context.Context, m *mutant) error {
	m.fate = survived
	for _, batch := range j.batches(m) {
		limited, cancel := context.WithTimeout(ctx, 3*time.Second+3*timeOf(batch))
		out, err := j.command(limited, fmt.Sprint("MUTANT=", m.id), batch...).Output()
		late := limited.Err() != nil
		cancel()
		if err == nil {
			continue
		}
		if _, failed := errors.AsType[*exec.ExitError](err); !failed || ctx.Err() != nil {
			return err
		}
		m.fate = killed
		if late {
			m.fate = timedOut
		}
		j.credit(batch, string(out), m)
		break
	}
	return nil
}

func (j *judge) credit(batch []*test, output string, m *mutant) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, t := range batch {
		if strings.Contains(output, "--- FAIL: "+t.name+" ") {
			t.kills[m.function]++
			m.killer = t.name
		}
	}
}

// batches puts the tests that reach m into few processes, since starting one
// may cost more than a test. Its last killer goes first, then those that have
// killed in the same function, and then the rest.
func (j *judge) batches(m *mutant) [][]*test {
	j.mu.Lock()
	defer j.mu.Unlock()
	var last, proven, others [][]*test
	for _, t := range j.tests {
		switch {
		case m.id >= len(t.reaches) || t.reaches[m.id] == 0:
		case t.name == m.killer:
			last = join(last, t)
		case t.kills[m.function] > 0:
			proven = join(proven, t)
		default:
			others = join(others, t)
		}
	}
	return slices.Concat(last, proven, others)
}

// join adds t to the last batch, or to a new one if that is of another binary or has quicker tests by far.
func join(batches [][]*test, t *test) [][]*test {
	if last := len(batches) - 1; last >= 0 && batches[last][0].binary == t.binary && t.took < 3*batches[last][0].took {
		batches[last] = append(batches[last], t)
		return batches
	}
	return append(batches, []*test{t})
}

func timeOf(tests []*test) (sum time.Duration) {
	for _, t := range tests {
		sum += t.took
	}
	return sum
}

// each works on so many items at a time, until the first error.
func each[T *test | *mutant](ctx context.Context, jobs int, items []T, do func(context.Context, T) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	queue := make(chan T)
	var workers sync.WaitGroup
	for range jobs {
		workers.Go(func() {
			for item := range queue {
				if err := do(ctx, item); err != nil {
					stop(err)
				}
			}
		})
	}
	for _, item := range items {
		queue <- item
	}
	close(queue)
	workers.Wait()
	return context.Cause(ctx)
}
