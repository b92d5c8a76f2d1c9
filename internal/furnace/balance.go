package furnace

import (
	"math"

	"stoker/internal/furnace/soft"
)

// Thermal is what the balances take from a furnace's model. What a type lacks is 0.
type Thermal struct {
	Temp, BedTemp         float64    // at the design point, °C
	Capacity, BedCapacity float64    // kJ/K
	BoilerLags            [2]float64 // s
	ExitTemp, RecircTemp  float64    // °C
	RecircLag             float64    // s in which the recirculated gas follows the furnace's
	FuelLag               float64    // from a bed's feeder to its fire, s
	MoistureSpread        float64
	FillSpread            float64
}

// Flows is what goes into a furnace.
type Flows struct {
	Air, AirHeat      float64 // Nm³/s; kW
	Recirc            float64 // Nm³/s
	BedAir, BedRecirc float64 // the parts of those that pass through a fluidized bed
	Burner            float64 // MW
	Feed              float64 // share of nominal
}

// Balance tells how much waste is burning from any one reading, as a share of that at the design point.
// It knows the flows and the mean waste, and nothing of the bed, so it needs no observer.
type Balance struct {
	Thermal
	furnace *Furnace

	products   soft.Gas // what the design point's waste adds to the gas, Nm³/s
	burnerGas  soft.Gas // and a MW of the burner
	heat, fed  float64  // of that waste, kW and kg/s
	water      float64  // kg/s more in it for each unit of moisture
	walls      float64  // kW that they take at the design point
	bedAirTemp float64  // °C
	perOxygen  float64  // kJ that a fluidized bed gains from each Nm³
}

// CheckAs takes all that the supervisor and the cross-checks rely on from another furnace of the same layout.
// The lumped furnace keeps its own model and lags.
func (f *Furnace) CheckAs(other *Furnace) {
	f.Plumbing, f.Lumped.Plumbing, f.Lumped.Thermal, f.Lumped.bedShare = other.Plumbing, other.Lumped.Plumbing, other.Lumped.Thermal, other.Lumped.bedShare
	for i := range f.Sensors {
		f.Sensors[i].Lag, f.Sensors[i].Delay = other.Sensors[i].Lag, other.Sensors[i].Delay
	}
}

// NewBalance works on the site's own actuators.
func NewBalance(f *Furnace) *Balance {
	b := &Balance{Thermal: f.Lumped.Thermal, furnace: f, burnerGas: burnerGas}
	if f.Plumbing.BurnerAir > 0 {
		b.burnerGas = lanceGas
	}
	for _, i := range f.ActuatorsFor(Feed) {
		b.fed += f.Actuators[i].Scale * f.Actuators[i].Nominal / f.Lumped.FeedPerKilogram() / hour
	}
	w := &f.Waste
	air, flue := w.Stoichiometric()
	b.products = soft.Gas{}.Plus(b.fed, flue.Plus(-air, soft.Air(1)))
	b.heat, b.water = 1000*b.fed*w.WetLHV(w.DryLHV), b.fed/(1-w.Moisture)

	design := b.Flows(f.Nominal())
	if f.WasteCoolsFirst {
		b.walls = max(b.Net(b.Temp)-b.Taken(design, b.Temp), leastRadiated*b.heat)
	}
	if f.Fluidization != nil {
		o2 := &f.Setpoints[f.SetpointFor(O2)]
		b.bedAirTemp = f.Plumbing.Air[0].Temp
		b.perOxygen = -b.BedGain(design, b.BedTemp, o2.Standard(o2.Value), 1) / design.bedOxygen(o2.Standard(o2.Value))
	}
	return b
}

// Flows adds up the actuators' positions.
func (b *Balance) Flows(positions []float64) (u Flows) {
	f := b.furnace
	for _, inlet := range f.Plumbing.Air {
		flow := f.Actuators[inlet.Actuator].Scale * positions[inlet.Actuator] / hour
		u.Air += flow
		u.AirHeat += soft.Air(flow).Enthalpy(inlet.Temp)
	}
	for i := range f.Actuators {
		a := &f.Actuators[i]
		switch delivered := a.Scale * positions[i]; a.Role {
		case Recirculation, BedRecirc, TopRecirc:
			u.Recirc += delivered / hour
		case Burner:
			u.Burner += delivered
		case Feed:
			u.Feed += delivered / f.Lumped.FeedPerKilogram() / hour / b.fed
		}
	}
	if bed := f.Fluidization; bed != nil {
		u.BedAir = f.Actuators[bed.Air].Scale * positions[bed.Air] / hour
		u.BedRecirc = f.Actuators[bed.Recirc].Scale * positions[bed.Recirc] / hour
	}
	return u
}

// ByO2 is the burn that leaves so many % of O2 at the probe.
func (b *Balance) ByO2(u Flows, o2 float64) float64 {
	probed := soft.Gas.Dry
	if b.furnace.Plumbing.WetO2 {
		probed = soft.Gas.Wet
	}
	supply := soft.Air(u.Air+b.furnace.Lumped.Plumbing.FalseAir/hour).Plus(u.Burner, b.burnerGas)
	return (100*supply.O2 - o2*probed(supply)) / (o2*probed(b.products) - 100*b.products.O2)
}

// Net is the kW that the design point's waste has to spare, once its own gas is at a temperature.
func (b *Balance) Net(temp float64) float64 { return b.heat - b.products.Enthalpy(temp) }

// PerMoisture is what Net loses for each unit of moisture.
func (b *Balance) PerMoisture(temp float64) float64 {
	return b.water * (latentHeat + waterVapour.Enthalpy(temp))
}

// Taken is the kW that the waste must give, to bring the air and the burner's gas to a temperature.
func (b *Balance) Taken(u Flows, temp float64) float64 {
	return soft.Air(u.Air).Plus(u.Burner, b.burnerGas).Enthalpy(temp) - u.AirHeat - 1000*u.Burner
}

// TakenInFurnace adds what the walls and the recirculated gas take.
func (b *Balance) TakenInFurnace(u Flows, temp float64) float64 {
	glow := (temp + kelvin) / (b.Temp + kelvin)
	return b.Taken(u, temp) + b.walls*math.Pow(glow, 4) + b.warming(u.Recirc, temp)
}

// flueGas is a Nm³ of a usual one.
var flueGas = soft.Gas{N2: 0.66, O2: 0.06, CO2: 0.1, H2O: 0.18}

func (b *Balance) warming(recirc, temp float64) float64 {
	return recirc * (flueGas.Enthalpy(temp) - flueGas.Enthalpy(b.RecircTemp))
}

// Raising is the kW that raise so many t/h of steam.
func (b *Balance) Raising(steam float64) float64 {
	return 1000 * b.furnace.Plumbing.SteamRise * steam * tonnePerH
}

// BedGain is the kW that a fluidized bed has to spare. It burns short of air, so its fire follows the oxygen, if it has the waste.
func (b *Balance) BedGain(u Flows, temp, o2, burn float64) float64 {
	air := soft.Air(u.BedAir)
	waste := b.products.Enthalpy(temp) + latentHeat*b.fed*b.furnace.Waste.Moisture
	released := min(b.perOxygen*u.bedOxygen(o2), burn*(b.heat+latentHeat*b.fed*b.furnace.Waste.Moisture))
	return released - (air.Enthalpy(temp) - air.Enthalpy(b.bedAirTemp)) - b.warming(u.BedRecirc, temp) - burn*waste
}

func (u Flows) bedOxygen(o2 float64) float64 { return oxygenInAir*u.BedAir + o2/100*u.BedRecirc }
