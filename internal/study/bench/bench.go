// Package bench puts every strategy through every scenario beside the
// baseline, and says which of the product's targets are met.
//
// [NewPlan] finds the plants, strategies and scenarios in the code, adds what
// the table of targets needs, and keeps each distinct trial once. [Plan.Run]
// simulates them on all cores, and makes a [Result] from their scores alone.
// All of it is simulated.
package bench

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"stoker/testbench"
)

// outcome is what a trial left behind.
type outcome struct {
	score *testbench.Score
	trend *trend // nil unless the trial is plotted
}

// outcomes holds each trial's outcome under its key.
type outcomes map[string]outcome

func (o outcomes) score(t trial) *testbench.Score { return o[t.key()].score }

// Run simulates the plan's trials. It calls progress before the first and
// after each, never twice at once.
func (p *Plan) Run(ctx context.Context, progress func(done, total int)) (*Result, error) {
	var mu sync.Mutex
	finished := outcomes{}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	progress(0, len(p.trials))
	for _, t := range p.trials {
		group.Go(func() error {
			o, err := t.run(ctx, p.plotted[t.key()])
			if err != nil {
				return fmt.Errorf("%s: %w", t.key(), err)
			}
			mu.Lock()
			defer mu.Unlock()
			finished[t.key()] = o
			progress(len(finished), len(p.trials))
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return p.result(finished), nil
}

func (t trial) run(ctx context.Context, plotted bool) (o outcome, err error) {
	if err := ctx.Err(); err != nil {
		return o, err
	}
	run := testbench.Trial{
		Strategy: t.strategy, Arith: t.arith, Scenario: t.scenario, Seed: t.seed, Hours: t.hours,
		Vary: t.vary, Setpoints: t.setpoints, RandomWaste: t.randomWaste,
	}
	if plc, alone := strings.CutPrefix(t.strategy, plcPrefix); alone {
		run.Strategy, run.PLC = testbench.PLCAlone, plc
	}
	run.Site, err = t.site()
	if err != nil {
		return o, err
	}
	if plotted {
		o.trend = newTrend(t.plant)
		run.Watch = o.trend.add
	}
	o.score, err = testbench.Run(run)
	return o, err
}
