package fleet

import "math"

const (
	airHeat      = 1.3 // kJ/(Nm³·K)
	overfireTemp = 30  // °C
	exitTemp     = 185 // °C of the gas behind a clean boiler

	// Per K, as shares of the waste's heat:
	refractoryUptake = 2e-4
	gasCapacity      = 1.6e-3 // for each second of the gas's lag
)

// flueGas is a flow in Nm³/s.
type flueGas struct{ dry, vapour float64 }

// heat is what the gas carries at a temperature.
func (f flueGas) heat(temp float64) float64 {
	return (f.dry*(1.34+1.5e-4*temp) + f.vapour*(1.48+2.4e-4*temp)) * temp
}

// recirculated is the heat that a flow of this gas, blown back in cold, carries from the furnace to the boiler.
func (f flueGas) recirculated(flow, hot, cold float64) float64 {
	return flow / (f.dry + f.vapour) * (f.heat(hot) - f.heat(cold))
}

// heatInput is what the fire and the air bring, less the drying and 2 % of losses.
func (d *Design) heatInput(release, dried, primaryAir, overfireAir float64) float64 {
	return 0.98*release - latentHeat*dried + airHeat*(d.airTemp*primaryAir+overfireTemp*overfireAir)
}

// isTooQuick reports whether a step of the temperature could overshoot more than it corrects.
func (d *Design) isTooQuick() bool {
	const gasCooling = 1.5e-3 // per K, as a share of the waste's heat, with much air
	cooling := 4*d.wall/(d.temp+273)/d.netHeat() + refractoryUptake + gasCooling
	return cooling/(gasCapacity*d.gasLag) > 2
}

// burnGas is the furnace and its boiler.
func (g *Grate) burnGas(positions []float64, c Conditions) {
	d := g.design
	primary := d.delivered(d.zones, positions)
	overfire := d.delivered(d.secondary, positions) + d.delivered(d.tertiary, positions)
	air, fired := primary+overfire, d.delivered(d.burners, positions)

	perKJ := oxygenPerKJ * (1 + g.waste.oxygenNeed)
	release := min(g.release, o2InAir*air/perKJ)
	oxygen := o2InAir*air - perKJ*release + 8e-6*fired // the burner brings its own air
	gas := flueGas{
		dry:    max((1-o2InAir)*air+oxygen+co2PerKg*g.burnt+268e-6*fired, 1e-9),
		vapour: vapourPerKg*g.burnt + vapourPerKgWater*g.dried + 56e-6*fired,
	}
	g.HeatRelease = (release - latentHeat*g.dried) * d.throughput / 1000

	soot, blowing := g.soot()
	exit := exitTemp + 20*soot + 100*c.Fouling
	toBoiler := d.wall*(1-c.Fouling)*g.radiation() + gas.recirculated(d.delivered(d.recirc, positions), g.Temp, exit)
	stored := refractoryUptake * d.netHeat() * (g.Temp - g.refractory)
	gained := d.heatInput(release, g.dried, primary, overfire) + fired - toBoiler - stored - gas.heat(g.Temp)
	g.refractory += (g.Temp - g.refractory) / d.refractoryLag
	g.Temp += gained / (gasCapacity * d.netHeat() * d.gasLag)
	g.raiseSteam(max(toBoiler+gas.heat(g.Temp)-gas.heat(exit), 0), blowing)

	leaked := (d.falseAir + c.Leak) * d.totalAir
	probed := gas.dry + leaked
	if d.wetO2 {
		probed += gas.vapour
	}
	g.O2 = 100 * (oxygen + o2InAir*leaked) / probed
	mixed := 100 * oxygen / gas.dry
	if d.overfireAir > 0 {
		mixed *= math.Cbrt(overfire / d.overfireAir)
	}
	g.CO = min(6+500*math.Exp(1.1*(2-mixed))+40*math.Exp((850-g.Temp)/35), 4000)
	if d.nox > 0 {
		g.NOx = d.nox * math.Exp(0.06*(g.O2-d.o2)+(g.Temp-d.temp)/500)
	}
}

// soot builds up from 0 to 1, and blowing it off every eight hours takes so many t/h of steam.
func (g *Grate) soot() (soot, steam float64) {
	const shift, blowing = 8 * 3600, 1200 // s
	clock := float64((g.second + shift/2) % shift)
	switch {
	case g.waste.random == nil:
		return 0.5, 0
	case clock < blowing:
		return 1 - clock/blowing, 0.03 * g.design.steam
	}
	return (clock - blowing) / (shift - blowing), 0
}

// raiseSteam passes heat through the boiler's dead time, its drum and its superheater.
func (g *Grate) raiseSteam(heat, drawn float64) {
	d := g.design
	absorbed := &g.absorbed[g.second%d.boilerDelay]
	g.drum += (*absorbed/d.steamRise*3.6*d.throughput - drawn - g.drum) / d.drumLag
	*absorbed = heat
	g.raised += (g.drum - g.raised) / d.superheatLag
	g.Steam = g.raised * (1 + g.waste.header)
}
