package crosscheck

import (
	"math"

	"stoker/hal"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

// Changes are in shares of the design point's burn.
const (
	levelMemory = 120.0 // s
	largeChange = 0.22
	shownShare  = 0.25 // of a change, that another gauge must show to bear it out
	unshownTime = 25.0 // s, beyond the lag of a thermocouple
	nearEnough  = 0.1
	gasTime     = 200.0 // s: longer than a calibration gas flows
	agreeTime   = 15.0  // s
)

// Calibration gases lie outside these, in % of O2.
const leastUsualO2, mostUsualO2 = 3.5, 15.0

func isUsualO2(o2 float64) bool { return o2 > leastUsualO2 && o2 < mostUsualO2 }

// analyser checks an O2 reading for what calibration gas or a broken sample line would do: a large and quick
// change in the burn that no other gauge shows. The reconciler would be minutes too late for that.
type analyser struct {
	level float64 // the burn of late; it stands still while any analyser is rejected
	response
	rejected bool
	contrary float64 // s for which the evidence has been against that
}

func (g *gauge) change() float64 { return g.quick[1] - g.level }

func (c *Checker) checkAnalysers(readings []hal.Reading) {
	all, period, calm := c.slow.gauges, c.furnace.Period, true
	for i := range all {
		if g := &all[i]; g.isAnalyser() && g.present {
			c.checkAnalyser(g, c.reading(readings, g.sensor))
			calm = calm && !g.rejected
		}
	}
	for i := range all {
		if g := &all[i]; g.present && (calm || math.IsNaN(g.level)) {
			filter.Lag(&g.level, g.quick[1], levelMemory, period)
		}
	}
}

func (c *Checker) checkAnalyser(g *gauge, o2 float64) {
	period, peer := c.furnace.Period, c.peerOf(g)
	g.follow(o2, period)
	switch {
	case peer == nil || g.isolated:
	case g.rejected:
		wait := agreeTime
		if !isUsualO2(o2) && math.Abs(peer.change()) < upsetChange {
			wait = gasTime
		}
		g.rejected = filter.Lasting(&g.contrary, c.agreesAgain(g, peer), period) < wait
		g.still, g.levelO2 = 0, g.smoothO2
	case math.IsNaN(g.level): // it may be drawing air from the start
		g.rejected = o2 > mostUsualO2 && g.quick[1] < peer.quick[1]/3 && g.flows.Feed > leastBurn
	case peer.isAnalyser() && (c.slow.steady < steadyTime/2 || math.Abs(peer.change()) > largeChange/2):
		g.contrary = 0 // the duct mixes too slowly for a comparison
	default:
		change := g.burn - g.level
		unshown := math.Abs(change) > largeChange && !c.isShown(g, peer, change)
		outvoted := g.isStill() && c.isOutvoted(g, peer)
		contrary := filter.Lasting(&g.contrary, unshown || outvoted, period)
		switch {
		case g.isStill() && contrary > unshownTime || outvoted && contrary > quickLag || g.isDead(peer.change(), c.slow.steady > 0, period):
			g.truth = g.levelO2
			g.isolate() // it is plugged, and would agree whenever the true O2 passed by
		case contrary > unshownTime || unshown && math.Abs(o2-g.smoothO2) > c.suddenChange(g):
			g.rejected, g.contrary = true, 0
		}
	}
}

// peerOf is the gauge that must show an analyser's quick changes, or nil: the main analyser for that
// of the recirculated gas, and else the furnace's thermocouple.
func (c *Checker) peerOf(of *gauge) (peer *gauge) {
	for i := range c.slow.gauges {
		switch g := &c.slow.gauges[i]; {
		case !g.counts():
		case g.role == furnace.O2 && of.role == furnace.RecircO2:
			return g
		case g.role == furnace.FurnaceTemp:
			peer = g
		}
	}
	return peer
}

// suddenChange is more than a fire could move O2 in a few seconds, in %. A bed's follows its feed quickly.
func (c *Checker) suddenChange(g *gauge) float64 {
	if c.balance.FuelLag > 0 && g.role == furnace.O2 {
		return 4.7
	}
	return 2.2
}

// isShown reports whether a change is borne out. Any gauge will do for that, but for an analyser that has another for its peer.
func (c *Checker) isShown(by, peer *gauge, change float64) bool {
	if peer.isAnalyser() {
		return peer.change()/change > 2*shownShare
	}
	for i := range c.slow.gauges {
		if g := &c.slow.gauges[i]; g != by && g.counts() && !g.bed && g.change()/change > shownShare {
			return true
		}
	}
	return false
}

// agreesAgain compares an analyser with its peer, and with the steam or a pump's feed: by how each has changed, and by how they usually stand.
func (c *Checker) agreesAgain(by, peer *gauge) bool {
	for i := range c.slow.gauges {
		g := &c.slow.gauges[i]
		precise := g.role == furnace.Steam || g.role == furnace.Feed && g.scatter < nearEnough/2
		if g != peer && (peer.isAnalyser() || !precise || !g.counts()) {
			continue
		}
		apart := by.quick[1] - g.quick[1] - (by.usual-g.usual)*g.quick[1]
		if min(math.Abs(by.change()-g.change()), math.Abs(apart)) < max(nearEnough, math.Abs(g.change())/3) {
			return true
		}
	}
	return false
}
