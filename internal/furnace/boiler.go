package furnace

import (
	"fmt"

	"stoker/internal/site/settings"
)

// boiler turns the heat that it takes up into steam, through two lags.
type boiler struct {
	steam    float64    // at the design point, t/h
	lags     [2]float64 // s
	exitTemp float64    // of the flue gas, °C
	rise     float64    // enthalpy from feedwater to steam, MJ/kg
	yield    float64    // t/h of steam per kW taken up; calibrated
}

func readBoiler(t *settings.Table) boiler {
	b := boiler{steam: t.Float("steam", 0.1, 1000), exitTemp: t.Float("exit_temp", 100, 450), lags: [2]float64{1, 1}}
	b.rise = t.Float("enthalpy_rise", 1.5, 3.5)
	lags := t.Floats("lags", 20, 3600)
	if copy(b.lags[:], lags); t.OK() && len(lags) != len(b.lags) {
		t.Mistake("lags", "must be two time constants in seconds, such as [200, 150]")
	}
	return b
}

// thermal is what the balances need of a furnace with this boiler.
func (b *boiler) thermal(temp, capacity float64, moisture State) Thermal {
	return Thermal{Temp: temp, Capacity: capacity, BoilerLags: b.lags, ExitTemp: b.exitTemp, RecircTemp: b.exitTemp, MoistureSpread: moisture.Spread}
}

// calibrate sets the yield from the heat taken up at the design point, in kW.
func (b *boiler) calibrate(t *settings.Table, heat float64) {
	b.yield = b.steam / heat
	if possible := heat / 1000 / b.rise / tonnePerH; b.steam < 0.7*possible || b.steam > 1.25*possible {
		t.Mistake("steam", fmt.Sprintf("does not follow from the nominal feed and the [waste] analysis, whose heat would raise about %.3g t/h", possible))
	}
}

// states gives the steam flow after the second lag and after the first.
func (b *boiler) states() []State {
	return []State{
		balance("steam", b.steam, 0.03*b.steam, 0, 3*b.steam),
		balance("evaporation", b.steam, 0.03*b.steam, 0, 3*b.steam),
	}
}

// rates gives the change of those two states while the boiler takes up heat, in kW.
func (b *boiler) rates(steam, evaporation, heat float64) (dSteam, dEvaporation float64) {
	return (evaporation - steam) / b.lags[1], (b.yield*heat - evaporation) / b.lags[0]
}
