package bench

import (
	"fmt"
	"math"
	"slices"

	"stoker/internal/cycle"
	"stoker/loops"
	"stoker/testbench"
)

// measure reads one figure from a score. It gives NaN where the score has none.
type measure struct {
	name string
	of   func(*testbench.Score) float64
	unit func(*testbench.Score) string
}

func rms(signal string) measure {
	return ofSignal(signal+" rms", signal, func(s *testbench.Score) map[string]float64 { return s.RMS })
}

func peak(signal string) measure {
	return ofSignal(signal+" peak", signal, func(s *testbench.Score) map[string]float64 { return s.Peak })
}

func iae(signal string) measure {
	m := ofSignal(signal+" iae", signal, func(s *testbench.Score) map[string]float64 { return s.IAE })
	m.unit = func(s *testbench.Score) string { return unitOf(s, signal) + "·s" }
	return m
}

func mean(signal string) measure {
	return ofSignal("mean "+signal, signal, func(s *testbench.Score) map[string]float64 { return s.Mean })
}

func deviation(signal string) measure {
	return ofSignal(signal+" std", signal, func(s *testbench.Score) map[string]float64 { return s.Std })
}

func estimateError(signal string) measure {
	return ofSignal(signal+" estimate rms", signal, func(s *testbench.Score) map[string]float64 { return s.EstimateRMS })
}

// offset is the error at the end. Every scenario ends on the setpoints that it began with.
func offset(signal string) measure {
	m := ofSignal(signal+" final error", signal, nil)
	m.of = func(s *testbench.Score) float64 {
		return math.Abs(lookUp(s.Final, signal) - lookUp(s.Setpoints, signal))
	}
	return m
}

var (
	travel     = total("travel", "ranges/h", func(s *testbench.Score) float64 { return s.Travel })
	noxExcess  = total("nox_excess", "mg/Nm³", func(s *testbench.Score) float64 { return s.NOxExcess })
	burnerFuel = total("burner energy", "MWh", func(s *testbench.Score) float64 { return s.BurnerEnergy })
	feedBlocks = total("feed blocks", "", func(s *testbench.Score) float64 { return float64(s.FeedBlocks) })

	overflows    = total("overflows", "", func(s *testbench.Score) float64 { return float64(s.Counts[cycle.Overflows]) })
	failedSolves = total("failed solves", "", func(s *testbench.Score) float64 { return float64(s.Counts[cycle.FailedSolves]) })

	underTemp = total(fmt.Sprintf("time under %d °C", testbench.LegalTemp), "s", func(s *testbench.Score) float64 {
		return float64(s.SecondsUnderTemp)
	})
	outOfAuto = total("time out of auto", "s", func(s *testbench.Score) float64 {
		return math.Round(s.Hours*3600) - float64(s.SecondsIn[loops.Auto.String()])
	})
)

// compared lists what a scenario's strategies are compared by.
func compared(s *testbench.Score) []measure {
	if s.FleetScore != nil {
		return fleetCompared
	}
	var measures []measure
	for _, signal := range testbench.Setpoints(s.Plant) {
		measures = append(measures, rms(signal))
	}
	if _, has := s.Mean["nox"]; has {
		measures = append(measures, noxExcess)
	}
	return append(measures, travel, underTemp, burnerFuel)
}

func ofSignal(name, signal string, figures func(*testbench.Score) map[string]float64) measure {
	return measure{
		name: name,
		of:   func(s *testbench.Score) float64 { return lookUp(figures(s), signal) },
		unit: func(s *testbench.Score) string { return unitOf(s, signal) },
	}
}

func total(name, unit string, of func(*testbench.Score) float64) measure {
	return measure{name, of, func(*testbench.Score) string { return unit }}
}

func lookUp(figures map[string]float64, signal string) float64 {
	if v, ok := figures[signal]; ok {
		return v
	}
	return math.NaN()
}

func unitOf(s *testbench.Score, signal string) string {
	for _, o := range s.Outputs {
		if o.Name == signal {
			return o.Unit
		}
	}
	for _, a := range s.Actuators {
		if a.Name == signal {
			return a.Unit
		}
	}
	return ""
}

// limit is the range that a measure must keep to.
type limit struct {
	measure
	low, high float64
	rival     func(trial) trial // set for a ratio to that trial
	pooled    bool              // in the mean of the trials, and not in each
	median    bool              // likewise in their median
	excess    bool              // it is the difference from the rival, and no ratio
	floor     float64           // a rival under this counts as this
}

func (m measure) atMost(high float64) limit { return limit{measure: m, high: high} }

func (m measure) ratioAtMost(high float64) limit {
	return limit{measure: m, high: high, rival: trial.baseline}
}

// medianRatioAtMost holds for half of the trials, and need not in the others.
func (m measure) medianRatioAtMost(high float64) limit {
	return limit{measure: m, high: high, rival: trial.baseline, median: true}
}

// noWorseThan asks for at most a rival's figure, or else at most floor.
func (m measure) noWorseThan(rival func(trial) trial, floor float64) limit {
	return limit{measure: m, high: 1, rival: rival, floor: floor}
}

// excessAtMost asks for at most so much more than the baseline's figure.
func (m measure) excessAtMost(high float64) limit {
	return limit{measure: m, high: high, rival: trial.baseline, excess: true}
}

// likeFloat asks for a figure within a share of the same trial's in floating point.
func (m measure) likeFloat(share float64) limit {
	return limit{measure: m, low: 1 - share, high: 1 + share, rival: trial.inFloatingPoint}
}

// near asks for a mean within a share of a reference.
func (m measure) near(reference, share float64) limit {
	return limit{measure: m, low: reference * (1 - share), high: reference * (1 + share), pooled: true}
}

// requirement is a row of the table of targets. Each of its limits makes a target for
// each strategy and scenario that it names; no strategies means all.
type requirement struct {
	plant                 string
	strategies, scenarios names
	under                 setting
	limits                []limit
}

type names []string

// siteDefault stands in a requirement for whichever strategy the site chooses.
const siteDefault = "default"

func (g requirement) covers(t trial) bool {
	return g.plant == t.plant && slices.Contains(g.scenarios, t.scenario) &&
		(g.strategies == nil || slices.Contains(g.strategies, t.strategy) || t.isDefault && slices.Contains(g.strategies, siteDefault))
}
