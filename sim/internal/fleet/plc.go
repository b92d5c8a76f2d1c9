package fleet

import (
	"math"

	"stoker/internal/furnace"
)

// Gains are those of a plant's own combustion control: shares of the nominal
// position per relative steam error, per % of O2 and per relative bed depth. Resets are in s.
type Gains struct {
	steamAir, steamAirRate, o2Air, airRelax float64 // primary air
	o2Secondary, o2Reset                    float64 // secondary air
	exchange                                float64 // of secondary for primary air; 1 keeps their sum
	steamGrate, o2Grate, steamReset         float64 // grate speed, which the rams follow
	bedRam, bedReset                        float64
	filter                                  float64 // s, on steam and O2
}

// The baselines are fixed.
var (
	// ACC is a conventional automatic combustion control: steam and O2 both act on air and grate.
	ACC = Gains{
		steamAir: 2.19, steamAirRate: 93.7, o2Air: 0.12, airRelax: 1.36, o2Secondary: 0.06, o2Reset: 184, exchange: 0.267,
		steamGrate: 7.26, o2Grate: 0.0473, steamReset: 606, bedRam: 2.15, bedReset: 719, filter: 4.85,
	}
	// PI is single loops.
	PI = Gains{steamAir: 2.3, o2Secondary: 0.12, o2Reset: 40, steamGrate: 4, steamReset: 7200, bedRam: 1.6, bedReset: 4000, filter: 2}
)

// detuned gives a margin to the fast loop from steam and O2 to the primary air. The gains were
// optimised on the numbered furnaces, and leave some of them so little that another layout would hunt.
func (k Gains) detuned() Gains {
	const share = 0.75
	k.steamAir, k.steamAirRate, k.o2Air = share*k.steamAir, share*k.steamAirRate, share*k.o2Air
	return k
}

// PLC is a grate's own control. It was commissioned on the furnace, so it knows the probe's constants.
type PLC struct {
	design *Design
	gains  Gains

	steam, o2, temp           int // sensors
	steamSetpoint, o2Setpoint int

	steamError, slowSteamError, o2Error, bedError float64
	demand, bedTrim, airTrim, burnerTrim          float64 // integrals
}

// NewPLC returns the furnace's control, at rest.
func (d *Design) NewPLC(gains Gains) *PLC {
	f := d.site
	if d.fitted {
		gains = gains.detuned()
	}
	return &PLC{
		design: d, gains: gains,
		steam: f.SensorFor(furnace.Steam), o2: f.SensorFor(furnace.O2), temp: f.SensorFor(furnace.FurnaceTemp),
		steamSetpoint: f.SetpointFor(furnace.Steam), o2Setpoint: f.SetpointFor(furnace.O2),
	}
}

// Control fills in the commands of a cycle. All values are in the site's order and units.
// While it does not drive, its integrals rest.
func (c *PLC) Control(readings, setpoints, positions []float64, driving bool, commands []float64) {
	const warmTemp, burnerGain = 875, 0.008 // °C; share of its range per K
	d, k, f := c.design, &c.gains, c.design.site
	reading := func(i int) float64 { return f.Sensors[i].Standard(readings[i]) }
	setpoint := func(i int) float64 { return f.Setpoints[i].Standard(setpoints[i]) }

	load := setpoint(c.steamSetpoint) / d.steam
	c.steamError += (known(load-reading(c.steam)/d.steam) - c.steamError) / k.filter
	c.slowSteamError += (c.steamError - c.slowSteamError) / 30
	c.o2Error += (known(reading(c.o2)-setpoint(c.o2Setpoint)) - c.o2Error) / k.filter
	if d.probesFreshWaste() {
		c.bedError += (known(1-d.depthShown(reading(d.probe), positions)) - c.bedError) / 120
	}
	cold := known(warmTemp - reading(c.temp))
	if driving {
		c.demand = clamp(c.demand+k.steamGrate*c.steamError/k.steamReset, -0.4, 0.5)
		c.bedTrim = clamp(c.bedTrim+k.bedRam*c.bedError/k.bedReset, -0.3, 0.4)
		c.airTrim = clamp(c.airTrim-k.o2Secondary*c.o2Error/k.o2Reset, -0.6, 0.7)
		c.burnerTrim = clamp(c.burnerTrim+burnerGain*cold/60, 0, 1)
	}

	grate := load * clamp(1+c.demand+k.steamGrate*c.steamError+k.o2Grate*c.o2Error, 0.4, 1.7)
	air := k.steamAir*c.steamError + k.steamAirRate*(c.steamError-c.slowSteamError)/30 + k.o2Air*c.o2Error + k.airRelax*c.demand
	air = clamp(air, -0.45, clamp(-cold/100, 0, 0.4)) // a cold furnace gets no more air
	burning := d.burningZones()
	exchanged := k.exchange * air * d.amount(burning) / d.amount(d.secondary)

	set := func(actuators []int, share float64) {
		for _, i := range actuators {
			commands[i] = share * f.Actuators[i].Nominal
		}
	}
	set(d.feeders, grate*max(1+c.bedTrim+k.bedRam*c.bedError, 0))
	set(d.sections, grate)
	set(burning, load*(1+air))
	set(d.zones[len(burning):], load)
	set(d.secondary, load*(1+c.airTrim-k.o2Secondary*c.o2Error-exchanged))
	set(d.tertiary, load)
	set(d.recirc, load)
	for _, i := range d.burners {
		commands[i] = f.Actuators[i].High * clamp(c.burnerTrim+burnerGain*cold, 0, 1)
	}
}

// known counts the error of a broken sensor as none.
func known(err float64) float64 {
	if math.IsNaN(err) {
		return 0
	}
	return err
}

// burningZones leaves out the last quarter of the zones, or the last one, which only burns out the ash.
func (d *Design) burningZones() []int {
	n := len(d.zones)
	return d.zones[:max(n-max(n/4, 1), 1)]
}

// probesFreshWaste reports whether a probe is near enough to the rams to trim them.
func (d *Design) probesFreshWaste() bool { return d.probe >= 0 && d.probedZone == 0 }

// depthShown is the bed's depth over the usual, from the first probe's pressure in Pa.
func (d *Design) depthShown(pressure float64, positions []float64) float64 {
	air := d.zones[d.probedZone]
	blow := max(d.Drives[air].relative(positions[air]), 0.1)
	return (pressure/paPerMbar/math.Pow(blow, d.dropExponent) - d.emptyDrop) / d.dropAcross(d.usualBed[d.probedZone])
}

// amount sums what some actuators bring at their reference positions.
func (d *Design) amount(actuators []int) (sum float64) {
	for _, i := range actuators {
		sum += d.Drives[i].amount
	}
	return sum
}
