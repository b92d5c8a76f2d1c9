package crosscheck

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

// store is a mass whose warming takes heat.
type store struct {
	capacity float64 // kJ/K
	temp     float64 // of the last cycle
}

// taking is in kW. Without a believable temperature it is 0.
func (s *store) taking(temp, period float64) float64 {
	heat := s.capacity * (temp - s.temp) / period
	s.temp = temp
	if math.IsNaN(heat) {
		return 0
	}
	return heat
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
	inBed := c.stores[1].taking(c.believed(readings, c.bedTemp), period)
	stored := inBed + c.stores[0].taking(c.believed(readings, c.temp), period)
	r.store(stored, b.BoilerLags)
	for i := range r.gauges {
		g := &r.gauges[i]
		u, reading, direct := g.delay(flows, period), c.reading(readings, g.sensor), 0.0
		switch {
		case g.role == furnace.Feed:
			g.burn = u.Feed
		case g.role == furnace.Steam: // the steam is late already, and the rest is not
			direct, g.burn = b.Raising(reading)/b.Net(b.ExitTemp), (b.Taken(u, b.ExitTemp)+stored)/b.Net(b.ExitTemp)
		case g.bed:
			g.burn = (inBed - b.BedGain(u, reading, c.believed(readings, c.o2), r.quickBurn())) * g.perStored
		case g.role == furnace.BedTemp:
			g.burn = c.byTemp(u, reading+(b.Temp-b.BedTemp)*min(r.quickBurn(), 1), stored)
		case g.role == furnace.FurnaceTemp:
			g.burn = c.byTemp(u, reading, stored)
		default:
			g.burn = b.ByO2(u, reading)
		}
		g.smooth(direct, b.BoilerLags, period)
	}
	r.standIn()
}
