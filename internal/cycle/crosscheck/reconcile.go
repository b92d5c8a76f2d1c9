package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	testPeriod = 10.0 // s
	// The balances are too rough under leastBurn, and for steadyTime s after a change of upsetChange.
	leastBurn, upsetChange, steadyTime = 0.4, 0.35, 600.0

	// A gauge is watched for learnTime before it is tested. Its memory then grows settlingRate
	// times faster than time passes, so that a drift is not learnt, up to usualMemory. Both are in s.
	learnTime, settlingRate, usualMemory = 1800.0, 8.0, 48 * 3600.0

	// The standard deviations of what is not known.
	anyBurn     = 10.0
	wetterWaste = 1.8 // times the moisture's spread: a wet load is no fault
	// A grate dries all that it is fed. So feed beyond overfed times the burn counts as moisture, at this share. It takes dryingTime s.
	overfed, wetterPerFeed, dryingTime = 1.25, 0.25, 1200.0
	wrongStore                         = 0.7 // of the heat stored
	wrongLag                           = 0.5 // of the boiler's lags
	otherLoad                          = 0.1 // of the distance from the usual burn
)

// reconciler weighs the gauges' slow burns by generalised least squares. The true burn is
// unknown, and so are the moisture, the heat capacities and any air that is not measured; what those cannot explain is a fault.
type reconciler struct {
	gauges []gauge
	period float64
	air    assumedAir

	lateStored [2]float64
	stored     float64 // kW, as slow as those
	fed        float64 // onto a version 2 grate of late, as a share of nominal; else 0
	burn       float64 // that the gauges agree on
	slowBurn   float64
	unrest     float64 // how far the one has been from the other of late
	usualBurn  float64
	waited     float64 // s since the last test
	steady     float64 // s since an upset
	sinceFault float64 // s since a gauge was isolated
	faulty     float64 // s for which there has been a fault
	calm       float64 // and none

	weights [][]float64 // the inverse of the gauges' covariance
	z, a, b []float64
}

func newReconciler(gauges []gauge, period float64) reconciler {
	n := len(gauges)
	r := reconciler{gauges: gauges, period: period, slowBurn: math.NaN(), sinceFault: math.Inf(1), z: make([]float64, n), a: make([]float64, n), b: make([]float64, n)}
	for range n {
		r.weights = append(r.weights, make([]float64, n))
	}
	return r
}

func (r *reconciler) store(heat float64, boiler [2]float64) {
	filter.Lag(&r.stored, lateAsSteam(&r.lateStored, heat, boiler, r.period), slowLag, r.period)
}

// reference is the gauge that tells of the burn most closely, and sooner than the steam. It is nil if no such sensor is believed.
func (r *reconciler) reference() (best *gauge) {
	for i := range r.gauges {
		g := &r.gauges[i]
		switch {
		case !g.counts() || g.bed || g.role == furnace.Steam:
		case best == nil && g.role == furnace.Feed: // which comes last
		case best == nil || g.scatter < best.scatter:
			best = g
		}
	}
	return best
}

func (r *reconciler) quickBurn() float64 {
	if g := r.reference(); g != nil {
		return g.quick[1]
	}
	return math.NaN()
}

// standIn lets the reference stand in for a gauge that has no reading or is rejected, so that it comes back in agreement.
func (r *reconciler) standIn() {
	reference := r.reference()
	for i := range r.gauges {
		g := &r.gauges[i]
		switch {
		case g.isolated || g.present && (!g.rejected || reference == nil):
		case reference == nil:
			g.forget()
			r.steady = 0
		case g.bed:
			g.slow = g.usual * r.burn
			g.late = [2]float64{g.slow, g.slow}
		default:
			apart := (g.usual - reference.usual) * r.burn
			g.slow, g.slowReading, g.lateReading = reference.slow+apart, math.NaN(), [2]float64{math.NaN(), math.NaN()}
			if !g.present {
				g.smoothO2, g.levelO2, g.still, g.quiet = math.NaN(), math.NaN(), 0, 0
				g.quick, g.level = [2]float64{reference.quick[0] + apart, reference.quick[1] + apart}, reference.level+apart
			}
			if g.role != furnace.Steam {
				g.late = [2]float64{reference.late[0] + apart, reference.late[1] + apart}
			}
		}
	}
}

func (r *reconciler) step(b *furnace.Balance, airInDoubt bool) {
	r.waited += r.period
	if r.waited < testPeriod {
		return
	}
	r.waited = 0
	if !r.average((*gauge).tested) && !r.average((*gauge).counts) {
		return
	}
	filter.Lag(&r.slowBurn, r.burn, b.BoilerLags[0]+b.BoilerLags[1]+slowLag, testPeriod)
	r.unrest = max(r.unrest*(1-testPeriod/steadyTime), math.Abs(r.burn-r.slowBurn))
	reference := r.reference()
	upset := r.burn < leastBurn || reference != nil && math.Abs(reference.quick[1]-reference.slow) > upsetChange
	if filter.Lasting(&r.steady, !upset, testPeriod) < steadyTime {
		return
	}
	r.retestIsolated(b)
	r.weigh(b, nil)
	worst := 0.0
	for i := range r.gauges {
		if g := &r.gauges[i]; g.tested() {
			r.test(i)
			worst = max(worst, math.Abs(g.ratio))
		}
	}
	r.learn(worst < calmRatio)
	r.findFault(worst, airInDoubt)
}

// average sets the burn from some of the gauges, and reports whether there are any.
func (r *reconciler) average(among func(*gauge) bool) bool {
	total, weights := 0.0, 0.0
	for i := range r.gauges {
		if g := &r.gauges[i]; among(g) && !g.bed {
			weight := 1 / (g.scatter * g.scatter)
			total, weights = total+weight*g.slow, weights+weight*(1+g.usual)
		}
	}
	if weights > 0 {
		r.burn = total / weights
	}
	return weights > 0
}

// apart is how far a gauge stands from the rest, as a share of the burn.
func (r *reconciler) apart(g *gauge) float64 {
	if g.bed {
		return g.slow / r.burn
	}
	return g.slow/r.burn - 1
}

// learn goes on for a gauge that is tested already only while all agree.
func (r *reconciler) learn(calm bool) {
	longest := 0.0
	for i := range r.gauges {
		g := &r.gauges[i]
		switch {
		case g.tested() && calm:
			g.memory = min(g.memory+settlingRate*testPeriod, usualMemory)
		case g.counts() && !g.tested():
			g.memory += testPeriod
		default:
			continue
		}
		g.returned = max(g.returned-testPeriod, 0)
		filter.Lag(&g.usual, r.apart(g), g.memory, testPeriod)
		longest = max(longest, g.memory)
	}
	if longest > 0 && calm {
		filter.Lag(&r.usualBurn, r.burn, longest, testPeriod)
		if r.air.inUse() {
			r.air.learn(longest)
		}
	}
}

// weigh sets the weights of the gauges that are tested, and of one more unless that is nil.
func (r *reconciler) weigh(b *furnace.Balance, also *gauge) {
	for i := range r.gauges {
		g := &r.gauges[i]
		clear(r.weights[i])
		r.z[i] = 0
		if !g.tested() && g != also {
			continue
		}
		scatter := g.scatter / min(r.burn, 1)
		if g.role == furnace.Steam {
			scatter = math.Hypot(scatter, wrongLag*r.unrest/r.burn)
		} else if g.perStored != 0 {
			scatter = math.Hypot(scatter, otherLoad*(r.burn-r.usualBurn)/r.burn)
		}
		r.z[i], r.weights[i][i] = r.apart(g)-g.usual, 1/(scatter*scatter)
	}
	r.allowFor(anyBurn, func(g *gauge) float64 {
		if g.bed {
			return 0
		}
		return 1
	})
	r.allowFor(wetterWaste*b.MoistureSpread+wetterPerFeed*max(r.fed/r.burn-overfed, 0), func(g *gauge) float64 { return g.perMoisture })
	r.allowFor(wrongStore*r.stored/r.burn, func(g *gauge) float64 { return g.perStored })
	if r.air.inUse() {
		r.allowFor(r.air.spread()/r.burn, func(g *gauge) float64 { return g.perAir })
	}
}

// allowFor adds a common cause of error to the covariance, by the formula of Sherman and Morrison.
func (r *reconciler) allowFor(spread float64, effect func(*gauge) float64) {
	for i := range r.gauges {
		r.a[i] = spread * effect(&r.gauges[i])
	}
	for i, row := range r.weights {
		r.b[i] = dot(row, r.a)
	}
	scale := 1 + dot(r.a, r.b)
	for i, row := range r.weights {
		for k := range row {
			row[k] -= r.b[i] * r.b[k] / scale
		}
	}
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// test sets a gauge's error, were it the only one at fault, and that in standard deviations.
func (r *reconciler) test(i int) {
	g, pull, weight := &r.gauges[i], dot(r.weights[i], r.z), r.weights[i][i]
	g.ratio, g.excess = pull/math.Sqrt(weight), pull/weight*r.burn/g.perUnit
	if !math.IsNaN(g.slowReading) { // an analyser has none in the cycle in which it is believed again
		g.truth = g.slowReading - g.excess
	}
}
