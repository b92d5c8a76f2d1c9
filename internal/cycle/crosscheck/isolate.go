package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	// A test ratio above faultRatio for faultTime s is a fault. One under calmRatio for returnTime s is none.
	faultRatio, faultTime = 4.0, 30.0
	calmRatio, returnTime = 2.0, 600.0
	relapseTime           = 8 * 3600.0 // s
	// margin is how much better one sensor's fault must explain the gauges than any other's, in χ².
	margin = 5.0
)

// retestIsolated takes back a gauge that agrees with the others again.
func (r *reconciler) retestIsolated(b *furnace.Balance) {
	for i := range r.gauges {
		if g := &r.gauges[i]; g.isolated && g.present {
			r.weigh(b, g)
			r.test(i)
			g.isolated = filter.Lasting(&g.agreed, math.Abs(g.ratio) < calmRatio, testPeriod) < returnTime || g.relapsed || !g.alive
		}
	}
}

// findFault isolates the one gauge that explains a lasting fault, or else suspects all that could.
// A wrong air flow would look like wrong steam, and the feed is no instrument.
func (r *reconciler) findFault(worst float64, airInDoubt bool) {
	if filter.Lasting(&r.calm, worst < calmRatio, testPeriod) >= returnTime {
		for i := range r.gauges {
			r.gauges[i].suspect = false
		}
	}
	r.sinceFault += testPeriod // a thermocouple that has drifted leaves false heat in the others' filters
	if filter.Lasting(&r.faulty, worst > faultRatio && r.sinceFault > 2*steadyTime, testPeriod) < faultTime {
		return
	}
	var suspect *gauge
	suspects := 0
	for i := range r.gauges {
		g := &r.gauges[i]
		g.suspect = g.tested() && g.ratio*g.ratio > worst*worst-margin
		if g.suspect {
			suspect, suspects = g, suspects+1
		}
	}
	switch {
	case suspects > 1 || airInDoubt && suspect.role == furnace.Steam:
	case suspect.role == furnace.Feed:
		suspect.suspect = false
	default:
		suspect.isolate()
		r.sinceFault = 0
	}
}

func (g *gauge) isolate() {
	g.isolated, g.relapsed, g.returned = true, g.returned > 0, relapseTime
	g.suspect, g.agreed, g.contrary, g.quiet = false, 0, 0, 0
	g.alive = !g.isAnalyser()
}

// accept has the gauges that are in doubt learnt afresh. An analyser that shows a calibration gas stays out.
func (r *reconciler) accept() {
	for i := range r.gauges {
		g := &r.gauges[i]
		if g.isolated || g.suspect {
			g.memory, g.ratio, g.returned = 0, 0, 0
		}
		g.isolated, g.suspect = false, false
		if g.rejected && isUsualO2(g.smoothO2) {
			g.rejected, g.level = false, g.quick[1]
		}
	}
}
