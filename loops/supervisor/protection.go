package supervisor

import (
	"fmt"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// Protection holds the limits that the supervisor keeps.
type Protection struct {
	legalTemp, hysteresis, highTemp float64 // °C
	lowO2                           float64 // %
	spareO2                         float64 // % above its setpoint that O2 may be while the burner runs
	coast                           float64 // s that control goes on without a sensor
	airMargin                       float64 // share of extra air while it follows the fuel
	feedRamp                        float64 // share of the nominal feed regained per second

	burnerMargin    float64 // °C above the legal temperature that the burner holds
	burnerGain      float64 // MW per °C
	burnerReset     float64 // s
	burnerLookAhead float64 // s

	monitor monitorLimits
	bed     *bedProtection // nil on a grate
}

// bedProtection holds the limits of a fluidized bed.
type bedProtection struct {
	minTemp, highTemp float64 // °C
	minFlow           float64 // Nm³/h
}

func readBedProtection(t *settings.Table, f *furnace.Furnace) *bedProtection {
	b := &bedProtection{
		minTemp:  t.FloatOr("min_temp", 600, 400, 800),
		highTemp: t.Float("high_temp", 700, 1200),
		minFlow:  t.Float("min_flow", 1, 1e7),
	}
	var nominal, safe float64
	for _, a := range f.Actuators {
		if a.Is(furnace.Fluidizing) {
			nominal, safe = nominal+a.Scale*a.Nominal, safe+a.Scale*a.Safe
		}
	}
	if t.OK() && b.minFlow > min(nominal, safe) {
		t.Mistake("min_flow", fmt.Sprintf("is more than goes through the bed at the nominal positions (%g) or the safe ones (%g)", nominal, safe))
	}
	return b
}

// LegalTemp is the temperature that the furnace must keep, in °C.
func (p Protection) LegalTemp() float64 { return p.legalTemp }

// ReadProtection reads the [protection] table.
func ReadProtection(t *settings.Table, f *furnace.Furnace) Protection {
	burner := t.Table("burner")
	p := Protection{
		legalTemp:  t.FloatOr("legal_temp", 850, 850, 1100),
		hysteresis: t.FloatOr("hysteresis", 5, 1, 50),
		highTemp:   t.Float("high_temp", 900, 1400),
		lowO2:      t.Float("low_o2", 0.5, 8),
		spareO2:    t.FloatOr("spare_o2", 0.5, 0, 8),
		coast:      t.FloatOr("coast", 120, 5, 900),
		airMargin:  t.FloatOr("air_margin", 0.1, 0, 0.5),
		feedRamp:   t.Float("feed_ramp_per_minute", 0.01, 5) / 60,

		burnerMargin:    burner.Float("margin", 2, 100),
		burnerGain:      burner.Float("gain", 1e-4, 10),
		burnerReset:     burner.Float("reset", 10, 3600),
		burnerLookAhead: burner.Float("look_ahead", 0, 600),

		monitor: readMonitorLimits(t.Table("monitor"), f),
	}
	if f.SensorFor(furnace.BedTemp) >= 0 {
		p.bed = readBedProtection(t.Table("bed"), f)
	}
	if !t.OK() {
		return p
	}
	if p.burnerMargin <= p.hysteresis {
		burner.Mistake("margin", fmt.Sprintf("must be above the hysteresis of %g °C, or the burner could never release the feed", p.hysteresis))
	}
	if least := p.legalTemp + p.burnerMargin + 50; p.highTemp < least {
		t.Mistake("high_temp", fmt.Sprintf("must be at least %g °C: 50 above the temperature that the burner holds", least))
	}
	if key, temp := f.CoolestAim(); t.OK() && temp < p.legalTemp+p.hysteresis {
		t.Mistake("legal_temp", fmt.Sprintf("releases the feed only from %g °C, but %s is %g °C: the loops would steer into the feed block", p.legalTemp+p.hysteresis, key, temp))
	}
	return p
}
