package crosscheck

import (
	"math"

	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

const (
	quickLag = 5.0   // s, twice over, against noise
	slowLag  = 100.0 // s, after the boiler's lags
	noBoiler = 60.0  // s, in place of each of those
)

// gauge is a reading, turned into the burn that it tells of: 1 at the design point.
type gauge struct {
	sensor int // -1 for the feed
	role   string
	lag    float64 // of the reading behind the flows, s
	bed    bool    // it tells of a fluidized bed's own balance, and not of the burn

	// What its burn errs by when it is healthy: on its own, for each unit of moisture, and for each kW stored.
	scatter, perMoisture, perStored float64
	perUnit                         float64 // the change in its burn for a standard unit of the reading
	perAir                          float64 // and for as much air again as at the design point

	flows   furnace.Flows // as late as the reading
	present bool
	burn    float64    // of this cycle
	quick   [2]float64 // burn, without its noise
	late    [2]float64 // burn, as late as the steam would tell of it
	slow    float64
	analyser

	lateReading [2]float64 // the reading, filtered likewise
	slowReading float64
	truth       float64 // what that should be, going by the others

	usual             float64 // how far it stands from the others when healthy, as a share of the burn
	memory            float64 // s over which that has been learnt
	ratio, excess     float64 // its test ratio; its error in the standard unit
	isolated, suspect bool
	relapsed          bool    // it has been isolated twice, and stays so
	returned          float64 // s for which that would still count as a relapse
	agreed            float64 // s for which an isolated one has agreed again
}

func blankGauge(sensor int, role string, lag float64) gauge {
	nan := math.NaN()
	g := gauge{sensor: sensor, role: role, lag: lag, flows: furnace.Flows{Air: nan, AirHeat: nan, Recirc: nan, BedAir: nan, BedRecirc: nan, Burner: nan, Feed: nan}}
	g.forget()
	return g
}

// forget makes the filters start from the next reading.
func (g *gauge) forget() {
	nan := math.NaN()
	g.quick, g.late, g.slow, g.level = [2]float64{nan, nan}, [2]float64{nan, nan}, nan, nan
	g.smoothO2, g.levelO2, g.lateReading, g.slowReading = nan, nan, g.late, nan
}

// The scatter of healthy gauges.
const (
	o2Scatter    = 0.012
	streakSpread = 0.4 // % of O2 by which a grate's probe differs from the mean gas
	steamScatter = 0.016
	tempScatter  = 12.0 // K
	bedScatter   = 15.0 // K
	feedScatter  = 1.1  // of the spread of the feeder's fill
)

func (c *Checker) newGauge(sensor int) (g gauge, ok bool) {
	f, b, s := c.furnace, c.balance, &c.furnace.Sensors[sensor]
	g = blankGauge(sensor, s.Role, s.Lag+s.Delay)
	design, o2 := b.Flows(f.Nominal()), f.Sensors[c.o2].Standard(f.Setpoints[f.SetpointFor(furnace.O2)].Value)
	heatedTo := func(temp float64) {
		g.perMoisture, g.perStored, g.perAir = -b.PerMoisture(temp)/b.Net(temp), 1/b.Net(temp), b.Taken(design, temp)/b.Net(temp)
	}
	switch {
	case s.Role == furnace.O2 || s.Role == furnace.RecircO2:
		g.perUnit, g.scatter = b.ByO2(design, o2+1)-b.ByO2(design, o2), o2Scatter
		g.perAir = b.ByO2(design, o2) - b.ByO2(furnace.Flows{}, o2)
		if s.Role == furnace.RecircO2 {
			g.lag += b.RecircLag
		} else if f.Type == "grate" && f.Version > 1 {
			g.scatter = math.Hypot(o2Scatter, streakSpread*g.perUnit)
		}
	case s.Role == furnace.Steam:
		heatedTo(b.ExitTemp)
		g.perUnit, g.scatter = b.Raising(1)/b.Net(b.ExitTemp), steamScatter
	case s.Role == furnace.BedTemp && f.Fluidization != nil:
		heatedTo(b.BedTemp)
		g.bed, g.perUnit = true, -b.BedGain(design, b.BedTemp+1, o2, 1)*g.perStored
		g.scatter, g.perAir = bedScatter*g.perUnit, 0
	case (s.Role == furnace.FurnaceTemp || s.Role == furnace.BedTemp) && b.Net(b.Temp) > leastNet*b.Net(0):
		heatedTo(b.Temp)
		g.perUnit = c.byTemp(design, b.Temp+1, 0, 1) - c.byTemp(design, b.Temp, 0, 1)
		g.scatter = tempScatter * g.perUnit
	default:
		return g, false
	}
	return g, true
}

func (c *Checker) feedGauge() gauge {
	g := blankGauge(-1, furnace.Feed, c.balance.FuelLag+c.furnace.Sensors[c.o2].Delay)
	g.scatter, g.perUnit = feedScatter*c.balance.FillSpread, 1
	return g
}

// leastNet is the share of its heat that waste must have to spare for the temperatures to tell of the burn. Wet sludge can hardly heat its own gas.
const leastNet = 0.15

// byTemp is the burn that keeps a temperature, while so many kW are stored. The waste's own gas is that of a burn that is about right.
func (c *Checker) byTemp(u furnace.Flows, temp, stored, about float64) float64 {
	b := c.balance
	return (b.TakenInFurnace(u, temp) + stored + about*(b.Net(b.Temp)-b.Net(temp))) / b.Net(b.Temp)
}

func (g *gauge) delay(u furnace.Flows, period float64) furnace.Flows {
	l := &g.flows
	filter.Lag(&l.Air, u.Air, g.lag, period)
	filter.Lag(&l.AirHeat, u.AirHeat, g.lag, period)
	filter.Lag(&l.Recirc, u.Recirc, g.lag, period)
	filter.Lag(&l.BedAir, u.BedAir, g.lag, period)
	filter.Lag(&l.BedRecirc, u.BedRecirc, g.lag, period)
	filter.Lag(&l.Burner, u.Burner, g.lag, period)
	filter.Lag(&l.Feed, u.Feed, g.lag, period)
	return *l
}

// smooth filters this cycle's burn. direct is a part of it that has passed the boiler.
func (g *gauge) smooth(reading, direct float64, boiler [2]float64, period float64) {
	g.present = !math.IsNaN(g.burn + direct)
	if !g.present {
		return
	}
	late := lateAsSteam(&g.late, g.burn, boiler, period) + direct
	if g.role == furnace.Steam {
		g.burn = late
	} else {
		reading = lateAsSteam(&g.lateReading, reading, boiler, period)
	}
	filter.Lag(&g.slowReading, reading, slowLag, period)
	filter.Lag(&g.quick[1], filter.Lag(&g.quick[0], g.burn, quickLag, period), quickLag, period)
	filter.Lag(&g.slow, late, slowLag, period)
}

func lateAsSteam(state *[2]float64, input float64, boiler [2]float64, period float64) float64 {
	return filter.Lag(&state[1], filter.Lag(&state[0], input, max(boiler[0], noBoiler), period), max(boiler[1], noBoiler), period)
}

func (g *gauge) isAnalyser() bool { return g.role == furnace.O2 || g.role == furnace.RecircO2 }

// counts reports whether it has a reading that is believed.
func (g *gauge) counts() bool { return g.present && !g.rejected && !g.isolated }

// tested reports whether it counts, and has been watched for long enough.
func (g *gauge) tested() bool { return g.counts() && g.memory >= learnTime }

// allowance grows with the doubt that O2 reads high, so that air is not cut before the fault is certain.
func (g *gauge) allowance() float64 {
	const unmeasured = 1.0 // %
	switch {
	case g.role != furnace.O2:
		return 0
	case g.isolated:
		return unmeasured
	}
	return max(g.excess, 0) * min(max((math.Abs(g.ratio)-calmRatio)/(faultRatio-calmRatio), 0), 1)
}
