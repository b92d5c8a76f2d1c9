package crosscheck

import (
	"math"

	"stoker/hal"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
)

// warming is the K/s by which a temperature has risen in this cycle, or NaN without a believable one.
func (c *Checker) warming(readings []hal.Reading, sensor int, last *float64) float64 {
	before := *last
	*last = c.believed(readings, sensor)
	return (*last - before) / c.furnace.Period
}

// storing is the kW that warm the bed, and those that warm all. Where the furnace follows its bed, either thermocouple tells of both.
func (c *Checker) storing(readings []hal.Reading) (inBed, inAll float64) {
	gas, bed := c.warming(readings, c.temp, &c.lastTemp), c.warming(readings, c.bedTemp, &c.lastBedTemp)
	if c.furnace.Fluidization == nil {
		gas, bed = orElse(gas, bed), orElse(bed, gas)
	}
	inBed = c.balance.BedCapacity * orElse(bed, 0)
	return inBed, inBed + c.balance.Capacity*orElse(gas, 0)
}

func orElse(value, other float64) float64 {
	if math.IsNaN(value) {
		return other
	}
	return value
}

// believed is a reading, or NaN if it has been contradicted.
func (c *Checker) believed(readings []hal.Reading, sensor int) float64 {
	if sensor >= 0 && c.Findings[sensor].Contradicted {
		return math.NaN()
	}
	return c.reading(readings, sensor)
}

func (c *Checker) readGauges(readings []hal.Reading, positions []float64) {
	b, period, r := c.balance, c.furnace.Period, &c.slow
	flows := b.Flows(positions)
	inBed, stored := c.storing(readings)
	about := min(max(orElse(r.quickBurn(), 1), 0), 1.5)
	r.store(stored, b.BoilerLags)
	if r.air.inUse() {
		r.air.follow(positions, b.BoilerLags, period)
	}
	if c.furnace.WasteCoolsFirst && c.furnace.Version > 1 {
		filter.Lag(&r.fed, flows.Feed, dryingTime, period)
	}
	for i := range r.gauges {
		g := &r.gauges[i]
		u, reading := g.delay(flows, period), c.reading(readings, g.sensor)
		near := reading
		if g.isolated && g.role != furnace.Steam { // it may be too far off for the balance to hold there
			near = g.truth
		}
		direct := 0.0
		switch {
		case g.role == furnace.Feed:
			reading, near, g.burn = 0, 0, u.Feed
		case g.role == furnace.Steam: // the steam is late already, and the rest is not
			direct, g.burn = b.Raising(reading)/b.Net(b.ExitTemp), (b.Taken(u, b.ExitTemp)+stored)/b.Net(b.ExitTemp)
		case g.bed:
			g.burn = (inBed - b.BedGain(u, near, c.believed(readings, c.o2), r.quickBurn())) * g.perStored
		case g.role == furnace.BedTemp:
			g.burn = c.byTemp(u, near+(b.Temp-b.BedTemp)*min(about, 1), stored, about)
		case g.role == furnace.FurnaceTemp:
			g.burn = c.byTemp(u, near, stored, about)
		default:
			g.burn = b.ByO2(u, near)
		}
		g.burn += g.perUnit * (reading - near)
		g.smooth(reading, direct, b.BoilerLags, period)
	}
	r.standIn()
}
