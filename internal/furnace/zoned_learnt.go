package furnace

import (
	"cmp"
	"math"

	"stoker/internal/site/settings"
)

// correctionLags are those of a chain of lags, in s. The first gives the correction, and each of the others drives the one before.
var correctionLags = [...]float64{60, 180, 300, 400}

// correctedInputs are the lumped actuators that may drive it.
var correctedInputs = [...]string{Feed, GrateSpeed, PrimaryAir}

// learntFire is what data may add to a zoned grate's physics. Both parts multiply the burn rate, so mass and heat still balance.
// A model without one of them lacks its states.
type learntFire struct {
	// A real bed moves more like a plug than seven stirred cells do. The correction makes up for that, and for what else the cells lack.
	corrections int
	gains       [len(correctedInputs)][len(correctionLags)]float64

	// Each stroke of the grate stirs the fire. An observer that knows this ripple does not take it for a change of the waste.
	ripples []ripple
	period  float64 // of the cycle, s
	pace    float64 // that they follow in place of the grate's, unless 0
}

// rippleNames name them among the disturbances. Sections stroke at their own rates, and no stroke is a sine.
var rippleNames = []string{"ripple", "quick_ripple"}

// ripple is a resonance whose frequency follows the grate's speed.
type ripple struct {
	state     int     // the first of two
	frequency float64 // rad/s at the nominal speed
}

// TimeRipples makes them follow the grate's speed among these positions, and no longer that given to Eval. It is for a rerun of recorded ripples.
func (g *ZonedGrate) TimeRipples(positions []float64) {
	g.learnt.pace = positions[g.speed] / g.nominal[g.speed]
}

// CorrectionKeys lists the settings of a grate's correction, which are 0 until they are learnt.
func CorrectionKeys() (keys []string) {
	for _, input := range correctedInputs {
		for k := range correctionLags {
			keys = append(keys, settings.Key("model", "correction", input, correctionName(k)))
		}
	}
	return keys
}

func correctionName(k int) string { return "lag_" + string(rune('1'+k)) }

// readCorrection returns the correction's states.
func (l *learntFire) readCorrection(t *settings.Table) (states []State) {
	for i, input := range correctedInputs {
		for k := range correctionLags {
			entry := t.Table(input)
			entry.AssumeLearnt(correctionName(k))
			if l.gains[i][k] = entry.FloatOr(correctionName(k), 0, -5, 5); entry.Has(correctionName(k)) {
				l.corrections = len(correctionLags)
			}
		}
	}
	for k := range l.corrections {
		states = append(states, balance("correction_"+correctionName(k), 0, 0.01, -0.5, 0.5))
	}
	return states
}

// readRipples returns the ripples' states, which start at first.
func (l *learntFire) readRipples(t *settings.Table, first int) (states []State) {
	for _, name := range rippleNames {
		entry := t.Table(name)
		for _, key := range []string{"spread", "memory", "period"} {
			entry.AssumeLearnt(key)
		}
		if !entry.Has("period") {
			continue
		}
		l.ripples = append(l.ripples, ripple{first + len(states), 2 * math.Pi / entry.Float("period", 15, 1200)})
		ahead := readDisturbance(t, name, 0, -0.7, 0.7)
		ahead.Ripple = true
		behind := ahead
		behind.Name, behind.Noise = name+"_behind", ahead.Noise/100
		states = append(states, ahead, behind)
	}
	return states
}

// eval adds to the rates of its states, and returns the logarithm of its factor on the burn rate.
// moves are those of the correctedInputs, as shares of nominal.
func (l *learntFire) eval(x, dx []float64, moves [len(correctedInputs)]float64, pace float64) (log float64) {
	driving := 0.0
	for k := l.corrections - 1; k >= 0; k-- {
		for i, move := range moves {
			driving += l.gains[i][k] * move
			if k > 0 {
				driving -= l.gains[i][k-1] * move
			}
		}
		dx[zonedMoisture+k] = (driving - x[zonedMoisture+k]) / correctionLags[k]
		driving = x[zonedMoisture+k]
	}
	for _, r := range l.ripples {
		const quickest = 0.18 // rad/s: no sensor shows more
		turn := min(cmp.Or(l.pace, pace)*r.frequency, quickest)
		growth := turn * turn * l.period / 2 // the false growth that Euler's step gives a resonance, per second
		dx[r.state] -= turn*x[r.state+1] + growth*x[r.state]
		dx[r.state+1] += turn*x[r.state] - growth*x[r.state+1]
		driving += x[r.state]
	}
	return driving
}
