// Package designreport judges a strategy's design in words, and draws its step responses.
package designreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"stoker/internal/study/report"
	"stoker/loops"
)

// The usual rules for a robust loop.
const (
	leastGainMargin  = 2.0
	leastPhaseMargin = 30.0 // degrees
	mostSensitivity  = 2.0
	leastDamping     = 0.2
	slowestPole      = 2 * 3600.0 // s: the waste changes within hours
)

// Verdict is what a design's poles and margins come to.
type Verdict struct {
	Text string `json:"verdict"`
	// Sound is set if the loop is stable, and breaks none of the rules.
	Sound bool `json:"sound"`
	// Advice says whether a fault matters, and what to do about it.
	Advice string `json:"advice,omitempty"`
}

func grows(p loops.Pole) bool { return math.Hypot(p.Real, p.Imag) >= 1 }

// Unstable reports whether some mode of the closed loop does not die away.
func Unstable(r *loops.Report) bool { return slices.ContainsFunc(r.Poles, grows) }

// Verdict also says when the site uses a strategy that is not sound. That of the site's own strategy points to a fallback that is not.
func (d *Design) Verdict() Verdict {
	c, v := &d.Control, judge(d.Report)
	name, fallback := d.Report.Strategy, c.Tuning.Fallback()
	switch {
	case name == c.Strategy && name != fallback:
		v.Advice += d.onFallback(fallback)
	case v.Sound || name == c.Strategy:
	case name == fallback:
		v.Advice = fmt.Sprintf("This site runs %s, and %s drives only in fallback. %s", c.Strategy, name, v.Advice)
	default:
		v.Advice = fmt.Sprintf("This site runs %s, so this matters only if %s is chosen. %s", c.Strategy, name, v.Advice)
	}
	v.Advice = strings.TrimSpace(v.Advice)
	return v
}

func (d *Design) onFallback(name string) string {
	r, err := d.Control.Tuning.Report(name, d.Control.Furnace.Lumped, false)
	switch {
	case err != nil || Unstable(&r):
		return fmt.Sprintf(" But do not run the site until its fallback, %s, is mended: --strategy %[1]s tells what is wrong.", name)
	case !judge(&r).Sound:
		return fmt.Sprintf(" The site's fallback, %s, is stable and can be run, but has a weakness: --strategy %[1]s tells which.", name)
	}
	return ""
}

// judge goes by the figures of the report alone.
func judge(r *loops.Report) Verdict {
	subject := "The design of " + r.Strategy
	switch {
	case len(r.Poles) == 0:
		return Verdict{Text: subject + " closes no loop on the model, so there is nothing to judge."}
	case Unstable(r):
		return Verdict{Text: subject + " is unstable on the model: " + growth(r.Poles) + ". Do not run it: check the gains and their signs."}
	case r.Fixed != nil && slices.ContainsFunc(r.Fixed.Poles, grows):
		return Verdict{Text: subject + " is unstable once its gains are rounded to fixed point: " + growth(r.Fixed.Poles) + ". Run it in floating point."}
	}
	w := worstOf(r.Margins)
	var faults, thin []string
	if w.gain.value < leastGainMargin {
		thin = append(thin, fmt.Sprintf("the gain at the %s may be off by a factor of only %.2f (%g is usual)", w.gain.at, w.gain.value, leastGainMargin))
	}
	if w.phase.value < leastPhaseMargin {
		thin = append(thin, fmt.Sprintf("the phase margin at the %s is %.0f° (%g° is the least)", w.phase.at, math.Floor(w.phase.value), leastPhaseMargin))
	}
	if -w.peak.value > mostSensitivity {
		thin = append(thin, fmt.Sprintf("the loop through the %s amplifies some disturbances %.2f times (%g is the most)", w.peak.at, -w.peak.value, mostSensitivity))
	}
	if thin != nil {
		faults = append(faults, "has thin margins: "+strings.Join(thin, "; "))
	}
	damping, slowest := 1.0, r.Poles[0].TimeConstant
	for _, p := range r.Poles {
		damping = min(damping, p.Damping)
	}
	if damping < leastDamping {
		faults = append(faults, fmt.Sprintf("rings: one mode has a damping of %.2f", damping))
	}
	advice := "That is no danger, and needs no change: the last of an upset takes hours to fade."
	if faults != nil {
		advice = againstSwinging(r.Strategy, w.peak.at)
	}
	if slowest > slowestPole {
		faults = append(faults, "is slow: one mode has a time constant of "+report.Duration(slowest))
	}
	if faults != nil {
		return Verdict{Text: subject + " is stable on the model, but " + strings.Join(faults, ". It also ") + ".", Advice: advice}
	}
	text := fmt.Sprintf("%s is sound on the model: stable and well damped, with a slowest time constant of %s.", subject, report.Duration(slowest))
	var bears []string
	if !math.IsInf(w.gain.value, 0) {
		bears = append(bears, fmt.Sprintf("a gain that is off by a factor of %.1f", w.gain.value))
	}
	if !math.IsInf(w.delay.value, 0) {
		bears = append(bears, report.Duration(w.delay.value)+" more dead time")
	}
	if bears != nil {
		text += " Each loop bears " + strings.Join(bears, ", or ") + "."
	}
	return Verdict{Text: text, Sound: true}
}

func againstSwinging(strategy, actuator string) string {
	settings := "the gains"
	if strategy == "lqr" || strategy == "mpc" {
		settings = "move_per_minute"
	}
	return fmt.Sprintf("It can be run, but may swing on a furnace that answers more strongly or later than the model. "+
		"When it first drives, watch the %s. If that swings, lower %s under [%s] by a quarter.", cmp.Or(actuator, "furnace"), settings, strategy)
}

func growth(poles []loops.Pole) string {
	p := poles[slices.IndexFunc(poles, grows)]
	if math.IsInf(p.TimeConstant, 0) {
		return "an error never dies away"
	}
	return "an error doubles every " + report.Duration(-p.TimeConstant*math.Ln2)
}

// least is the lowest of some figure, and the actuator that has it.
type least struct {
	value float64
	at    string
}

type worstMargins struct{ gain, phase, delay, peak least } // peak is negated

func worstOf(margins []loops.LoopMargin) worstMargins {
	none := least{value: math.Inf(1)}
	w := worstMargins{none, none, none, none}
	for _, m := range margins {
		take := func(l *least, value *float64) {
			if value != nil && *value < l.value {
				*l = least{*value, report.Term(m.Actuator)}
			}
		}
		take(&w.gain, m.GainUp)
		take(&w.gain, new(1/m.GainDown))
		take(&w.phase, m.Phase)
		take(&w.delay, m.Delay)
		take(&w.peak, new(-m.SensitivityPeak))
	}
	return w
}
