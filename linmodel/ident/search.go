package ident

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
)

const (
	// Candidates are proposed this many at a time on any machine, so that a seed always repeats.
	batch = 4
	pool  = 200 // from which a batch is chosen
)

// trial is a cross-validated candidate.
type trial struct {
	candidate
	err      float64 // mean square, on the rows that each fit has not seen
	feasible bool
}

// search looks for the candidate with the least cross-validated error.
type search struct {
	*record
	limits
	folds    []stretch
	screened screening
	random   *rand.Rand
	progress func(done int)

	// charge is what a parameter must earn, as a fall in the error's logarithm.
	// The best of many candidates is partly luck, and more so the more it has.
	charge  float64
	fitters []*fitter
	trials  []trial
	known   map[string]int
	banned  []int // inputs
}

func (s *search) score(t trial) float64 {
	if !t.feasible || slices.ContainsFunc(s.banned, func(i int) bool { return t.roles[i].stage > 0 }) {
		return math.MaxFloat64
	}
	return math.Log(t.err+1e-12) + s.charge*t.size()
}

func (s *search) ranked() []trial {
	return slices.SortedStableFunc(slices.Values(s.trials), func(a, b trial) int { return cmp.Compare(s.score(a), s.score(b)) })
}

// run tries about so many candidates by Bayesian optimisation, and then simplifies the best.
func (s *search) run(ctx context.Context, candidates int) (trial, error) {
	s.known = map[string]int{}
	for range runtime.GOMAXPROCS(0) {
		s.fitters = append(s.fitters, newFitter(s.record, s.limits))
	}
	opening := s.opening()
	s.try(ctx, opening[:min(len(opening), max(candidates, 3))])
	var model surrogate
	for len(s.trials) < candidates && ctx.Err() == nil {
		next := s.propose(&model)
		if len(next) == 0 {
			break // there are no more
		}
		s.try(ctx, next[:min(len(next), candidates-len(s.trials))])
	}
	for s.simplify(ctx); ctx.Err() == nil && s.banChance(ctx); {
		s.simplify(ctx)
	}
	return s.ranked()[0], ctx.Err()
}

func (s *search) simplify(ctx context.Context) {
	for tried := 0; tried < len(s.trials) && ctx.Err() == nil; {
		tried = len(s.trials)
		s.try(ctx, s.ranked()[0].simpler())
	}
}

// banChance rules out the best candidate's weakest input if chance could
// explain its response, and reports whether it did. A few folds cannot tell:
// any slow signal fits some slow disturbance.
func (s *search) banChance(ctx context.Context) bool {
	const (
		leastSigmas = 3.3 // high, since lags and dead time were chosen to fit
		mostLoss    = 1.3 // of the error, that a ban may cost
	)
	best, f := s.ranked()[0], s.fitters[0]
	f.hold(best.candidate, f.fit(best.candidate, startOf(best.candidate, s.screened.terms), s.all(), toCompare))
	weakest, least := -1, leastSigmas
	for k, doubt := range f.doubts(nil) {
		if sigmas := doubt.significance(); sigmas < least && !doubt.clear() {
			weakest, least = f.inputs[k], sigmas
		}
	}
	if weakest < 0 {
		return false
	}
	without := best.with(weakest, role{})
	s.try(ctx, []candidate{without})
	if rest := s.trials[s.known[without.key()]]; !rest.feasible || rest.err > mostLoss*best.err {
		return false
	}
	s.banned = append(s.banned, weakest)
	return true
}

// opening is no input at all, the screened ones all together, and then ever more of them.
func (s *search) opening() []candidate {
	first, all := s.screened.together, len(s.screened.order)
	opening := []candidate{first(0, 0), first(all, 1), first(min(all, 2), 1), first(all, 2), first(all, 0)}
	for n := 1; n < all; n++ {
		opening = append(opening, first(n, 1), first(n, 2))
	}
	return opening
}

// propose returns the untried neighbours of good candidates that promise most.
func (s *search) propose(model *surrogate) []candidate {
	var points [][]float64
	var scores []float64
	for _, t := range s.trials {
		points, scores = append(points, t.point()), append(scores, s.score(t))
	}
	model.learn(points, scores)

	ranked, promise := s.ranked(), map[string]float64{}
	var fresh []candidate
	for range pool {
		c := ranked[min(int(2*s.random.ExpFloat64()), len(ranked)-1)].mutate(s.random, s.closedLoop)
		for s.random.IntN(3) == 0 {
			c = c.mutate(s.random, s.closedLoop)
		}
		_, tried := s.known[c.key()]
		if _, drawn := promise[c.key()]; !tried && !drawn {
			promise[c.key()], fresh = model.expectedImprovement(c.point()), append(fresh, c)
		}
	}
	slices.SortStableFunc(fresh, func(a, b candidate) int { return cmp.Compare(promise[b.key()], promise[a.key()]) })
	return fresh[:min(len(fresh), batch)]
}

// try cross-validates those candidates that are new, on all cores.
func (s *search) try(ctx context.Context, candidates []candidate) {
	first := len(s.trials)
	for _, c := range candidates {
		if _, tried := s.known[c.key()]; !tried {
			s.known[c.key()], s.trials = len(s.trials), append(s.trials, trial{candidate: c})
		}
	}
	fresh, k := s.trials[first:], len(s.folds)
	squares, capped, jobs := make([]float64, len(fresh)*k), make([]bool, len(fresh)*k), make(chan int)
	var workers sync.WaitGroup
	for _, f := range s.fitters {
		workers.Go(func() {
			for job := range jobs {
				c, fold := fresh[job/k].candidate, s.folds[job%k]
				capped[job] = s.capped(f.fit(c, startOf(c, s.screened.terms), s.without(fold), toCompare))
				squares[job] = dotOver([]stretch{fold}, f.residual, f.residual)
			}
		})
	}
	for job := 0; job < len(squares) && ctx.Err() == nil; job++ {
		jobs <- job
	}
	close(jobs)
	workers.Wait()
	for i := range fresh {
		votes := 0
		for job := i * k; job < (i+1)*k; job++ {
			if fresh[i].err += squares[job] / float64(len(s.y)); capped[job] {
				votes++
			}
		}
		fresh[i].feasible = 2*votes < k && !math.IsNaN(fresh[i].err)
	}
	s.progress(len(s.trials))
}
