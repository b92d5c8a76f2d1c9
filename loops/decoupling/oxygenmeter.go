package decoupling

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
)

const (
	// Bounds on the richness: the oxygen that the feed takes, over that of mean
	// waste. Within them a blocked chute cannot run the feeder away.
	leanest, richest = 0.4, 2.5

	trendSpan  = 10.0 // s over which the richness's trend is taken
	bedSmooth  = 30.0 // s, of the consumption that the bed's law sees
	ductSmooth = 10.0 // s, of the recirculated gas's O2
)

// oxygenMeter measures the oxygen that the fire consumes.
//
// The analyser tells of the past, so the balance is drawn with flows that are
// as late as its reading. Set against the feed of that time, it gives the
// richness of the waste; and the richness with the present feed gives the
// present consumption, ahead of the analyser.
type oxygenMeter[N blocks.Number[N]] struct {
	consumed, coming N              // Nm³/h: now, and soon
	slow             *blocks.Lag[N] // of consumed
	recircO2, trend  N

	feed, power, flow, oxygen, share, ratio N // zero, in each format
	design, leastExpected, airO2            N
	oxygenPerFeed, gasPerOxygen, burnerGas  N
	lead, heatLead                          N // in spans of the trend

	o2Sensor, recircSensor int // the second is -1 on a site without it
	recircOutput           int // the observer's estimate, which then stands in
	feeder, burner         int
	airs, recircs          [2]int // under the bed, and above it

	chute, bed, richness, steady, duct        *blocks.Lag[N]
	lateFeed, lateAir, lateRecirc, lateBurner blocks.LagDeadTime[N]
	fresh                                     bool // the filters behind the analyser start at the next reading
}

func newOxygenMeter[N blocks.Number[N]](a blocks.Arithmetic[N], d *controller, f *furnace.Furnace, s bedSignals) *oxygenMeter[N] {
	b, analyser, period := d.balances, f.Sensors[f.Sensor(furnace.O2)], f.Period
	feeder := f.Actuator(furnace.Feed)
	design := b.OxygenPerFeed * f.Actuators[feeder].Nominal
	return &oxygenMeter[N]{
		feed: a.Zero(s.feed), power: a.Zero(s.burner), flow: a.Zero(s.flow),
		oxygen: a.Zero(s.oxygen), share: a.Zero(s.share), ratio: a.Zero(s.ratio),
		design: a.Zero(s.oxygen).Plus(a.Constant(design)), leastExpected: a.Constant(0.2 * design), airO2: a.Zero(s.share).Of(0.21),
		oxygenPerFeed: a.Gain(b.OxygenPerFeed, s.feed, s.oxygen), gasPerOxygen: a.Gain(b.GasPerOxygen, s.oxygen, s.flow),
		burnerGas: a.Gain(b.BurnerGas, s.burner, s.flow),
		lead:      a.Gain(d.lead/trendSpan, s.ratio, s.ratio), heatLead: a.Gain(d.heatLead/trendSpan, s.ratio, s.ratio),

		o2Sensor: f.Sensor(furnace.O2), recircSensor: f.Sensor(furnace.RecircO2), recircOutput: f.Output(furnace.RecircO2),
		feeder: feeder, burner: f.Actuator(furnace.Burner),
		airs:    [2]int{f.Fluidization.Air, d.plain.Loops[o2Loop].Actuator},
		recircs: [2]int{f.Fluidization.Recirc, d.plain.Loops[tempLoop].Actuator},

		chute: blocks.NewLag(a, b.FuelLags[0], period, s.feed), bed: blocks.NewLag(a, b.FuelLags[1], period, s.feed),
		richness: blocks.NewLag(a, d.filter, period, s.ratio), steady: blocks.NewLag(a, trendSpan, period, s.ratio),
		slow: blocks.NewLag(a, bedSmooth, period, s.oxygen), duct: blocks.NewLag(a, ductSmooth, period, s.share),
		lateFeed: blocks.NewLagDeadTime(a, analyser, period, s.feed), lateAir: blocks.NewLagDeadTime(a, analyser, period, s.flow),
		lateRecirc: blocks.NewLagDeadTime(a, analyser, period, s.flow), lateBurner: blocks.NewLagDeadTime(a, analyser, period, s.burner),
	}
}

func (m *oxygenMeter[N]) total(s *control.Inputs, actuators [2]int) N {
	return m.flow.Of(s.Positions[actuators[0]]).Plus(m.flow.Of(s.Positions[actuators[1]]))
}

func (m *oxygenMeter[N]) reset(s *control.Inputs) {
	feed := m.feed.Of(s.Positions[m.feeder])
	m.chute.Reset(feed)
	m.bed.Reset(feed)
	m.lateFeed.Reset(feed)
	m.lateAir.Reset(m.total(s, m.airs))
	m.lateRecirc.Reset(m.total(s, m.recircs))
	m.lateBurner.Reset(m.power.Of(s.Positions[m.burner]))
	m.fresh = true
}

// measure solves the oxygen balance, with the wet O2 share x and that of the recirculated gas xr:
//
//	consumed = ((0.21 − x)·air + (xr − x)·recirc − x·burner's gas) / (1 + x·gas made per oxygen)
//
// It reports false if either O2 reading is bad.
func (m *oxygenMeter[N]) measure(s *control.Inputs) bool {
	inBed := m.bed.Step(m.chute.Step(m.feed.Of(s.Positions[m.feeder])))
	burning := m.oxygen.PlusProduct(m.oxygenPerFeed, inBed)
	expected := m.oxygen.PlusProduct(m.oxygenPerFeed, m.lateFeed.Step(inBed))
	air, recirc := m.lateAir.Step(m.total(s, m.airs)), m.lateRecirc.Step(m.total(s, m.recircs))
	burnerGas := m.flow.PlusProduct(m.burnerGas, m.lateBurner.Step(m.power.Of(s.Positions[m.burner])))

	o2Read, recircRead := s.Readings[m.o2Sensor].Usable(), s.Estimate.Output[m.recircOutput]
	if m.recircSensor >= 0 {
		recircRead = s.Readings[m.recircSensor].Usable()
	}
	if math.IsNaN(o2Read + recircRead) {
		m.fresh = true
		return false
	}
	one, o2, recircO2 := m.ratio.Of(1), m.share.Of(o2Read/100), m.share.Of(recircRead/100)
	missing := m.oxygen.PlusProduct(m.airO2.Minus(o2), air).PlusProduct(recircO2.Minus(o2), recirc).MinusProduct(o2, burnerGas)
	surplus := m.oxygen.PlusQuotient(missing, one.PlusProduct(m.gasPerOxygen, o2)).Minus(expected)
	if expected.Less(m.leastExpected) {
		expected = m.leastExpected // with little feed the ratio means little, and tends to 1
	}
	richness := one.PlusQuotient(surplus, expected).Clamp(m.ratio, m.ratio.Of(richest))
	if m.fresh {
		m.richness.Reset(richness)
		m.steady.Reset(richness)
		m.slow.Reset(m.oxygen.PlusProduct(richness, burning))
		m.duct.Reset(recircO2)
		m.fresh = false
	}
	richness = m.richness.Step(richness)
	m.trend = richness.Minus(m.steady.Step(richness))
	m.consumed = m.oxygen.PlusProduct(richness, burning)
	m.coming = m.oxygen.PlusProduct(m.ahead(m.heatLead, 0), burning)
	m.slow.Step(m.consumed)
	m.recircO2 = m.duct.Step(recircO2).Clamp(m.share, m.share.Of(0.15))
	return true
}

// ahead is the richness with its trend carried forward.
func (m *oxygenMeter[N]) ahead(lead N, least float64) N {
	return m.richness.Value.PlusProduct(lead, m.trend).Clamp(m.ratio.Of(least), m.ratio.Of(richest))
}

// richnessForFuel is that of the waste now entering the chute, which has yet to pass the fuel's lags.
func (m *oxygenMeter[N]) richnessForFuel() N { return m.ahead(m.lead, leanest) }

func (m *oxygenMeter[N]) State(c *checkpoint.Codec) {
	c.Bool("fresh", &m.fresh)
	c.Part("chute", m.chute)
	c.Part("bed", m.bed)
	c.Part("richness", m.richness)
	c.Part("steady", m.steady)
	c.Part("slow", m.slow)
	c.Part("duct", m.duct)
	c.Part("late_feed", &m.lateFeed)
	c.Part("late_air", &m.lateAir)
	c.Part("late_recirc", &m.lateRecirc)
	c.Part("late_burner", &m.lateBurner)
}
