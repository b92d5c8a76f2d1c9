package supervisor

import (
	"math"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/cycle/filter"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

const (
	// retryTime is how long a strategy that was found unfit rests, in s.
	retryTime = 1800.0
	// handOverMemory is the time in auto after which a hand-over is forgotten, in s.
	handOverMemory = 8 * 3600.0
	// graceTime is how long a strategy is not judged after a transfer or a failsafe, in s.
	graceTime = 20.0
	// Failsafes are counted over upsetMemory, in s.
	upsetMemory = 3600.0
	mostUpsets  = 2.0

	// warningShare is the share of a limit from which a strategy is detuned. Travel must keep under it over five times the memory.
	warningShare = 0.55

	misfitMemory, biasMemory = 600.0, 7200.0 // s
	mostMisfit               = 80.0
	travelSample             = 10.0 // s
)

// monitorLimits are what a strategy may do before it is relieved.
type monitorLimits struct {
	swing      float64 // % of O2 from one turn to the next, that counts as a swing
	mostSwings float64 // within memory
	mostTravel float64 // ranges an hour, over memory
	memory     float64 // s
}

// usualLimits are about twice what each furnace type's strategies do when all is well.
var usualLimits = map[string]monitorLimits{
	"grate":    {swing: 4.5, mostSwings: 8, mostTravel: 75, memory: 900},
	"fluidbed": {swing: 1, mostSwings: 6, mostTravel: 90, memory: 180},
	"sludge":   {swing: 1, mostSwings: 8, mostTravel: 4.5, memory: 900},
}

func readMonitorLimits(t *settings.Table, f *furnace.Furnace) monitorLimits {
	l := usualLimits[f.Type]
	l.swing, l.mostTravel = t.FloatOr("swing", l.swing, 0.2, 15), t.FloatOr("travel", l.mostTravel, 1, 1000)
	return l
}

// monitor judges the strategy of auto by the readings and its commands. The failsafes act on what it finds.
// Its counts are fading sums, and under a test signal the size of a swing and the travel count half.
type monitor struct {
	monitorLimits
	weights []float64 // each actuator's TravelWeight

	extreme, rising float64 // O2's error at its last turn or since, and 1 or -1 for the way that it goes
	swings          float64
	sampled         []float64 // the commands at the last sample
	sinceSample     float64
	travel          float64
	lastingTravel   float64   // over five times the memory
	misfit          []float64 // by sensor of the observer: mean square of its innovation
	bias            []float64 // and its mean
	backOff         float64   // % of O2 above its setpoint
	upsets          float64
	judged          float64 // s for which the strategy has run without a failsafe or a change at a station

	handOvers     int
	sinceHandOver float64 // s in auto
}

func newMonitor(f *furnace.Furnace, limits monitorLimits) monitor {
	m := monitor{
		monitorLimits: limits, rising: 1, sampled: f.Nominal(),
		misfit: make([]float64, len(f.Lumped.Sensors)), bias: make([]float64, len(f.Lumped.Sensors)),
	}
	for i := range f.Actuators {
		m.weights = append(m.weights, f.TravelWeight(i))
	}
	return m
}

// monitored reports whether a strategy drives that the fallback could relieve.
func (v *Supervisor) monitored() bool { return v.mode == Auto && v.strategy != v.fallback }

func (v *Supervisor) watchStrategy() {
	m, period := &v.monitor, v.furnace.Period
	if !v.monitored() {
		m.restart()
		return
	}
	m.sinceHandOver += period
	if m.sinceHandOver > handOverMemory {
		m.handOvers = 0
	}
	m.upsets *= 1 - period/upsetMemory
	if v.recovering() {
		m.restart()
		return
	}
	m.judged += period
	if v.actions&(blockFeed|cutFuel|track) != 0 || v.stations.makingUp() {
		m.judged = 0
	}
	weight := 1.0
	if v.test.playing {
		weight = 0.5 // it shakes the furnace on purpose, and the strategy answers
	}
	o2Err := v.reading(v.o2) - v.o2Target()
	if v.stations.holdsAll(&v.trimAirs) {
		o2Err = math.NaN() // O2 swings with the waste, whatever the strategy does
	}
	m.followSwings(weight*o2Err, period)
	m.followTravel(v.shown.Last, weight, period)
	v.followMisfit()
	v.detune()
	v.keepO2Clear()
}

// followMisfit measures each innovation from its usual value, since a model that is off by a constant does no harm.
func (v *Supervisor) followMisfit() {
	const largest = 15 // a spike is no lasting misfit
	m, period := &v.monitor, v.furnace.Period
	for i, innovation := range v.now.Estimate.Innovation {
		if v.diagnostics.ModelInUse && !math.IsNaN(innovation) && !v.now.Estimate.Rejected[i] {
			off := innovation - filter.Lag(&m.bias[i], innovation, min(m.judged, biasMemory), period)
			filter.Lag(&m.misfit[i], min(off*off, largest*largest), misfitMemory, period)
		}
	}
}

// detune takes gain from a strategy long before it would be relieved, and gives it back over hours.
func (v *Supervisor) detune() {
	const most, recovery = 0.7, 4 * 3600.0 // of the gain; s
	m, period := &v.monitor, v.furnace.Period
	if m.swings > warningShare*m.mostSwings || m.travel > warningShare*m.mostTravel {
		v.now.Detuning = min(v.now.Detuning+period/m.memory, most)
	} else {
		v.now.Detuning = max(v.now.Detuning-period/recovery, 0)
	}
}

// keepO2Clear raises the strategy's O2 by as much as its recent dips have come too near the limit.
func (v *Supervisor) keepO2Clear() {
	const near, most, memory = 2.3, 1.5, 1800.0 // % above low_o2; %; s
	m := &v.monitor
	m.backOff *= 1 - v.furnace.Period/memory
	dip := min(v.protection.lowO2+near, v.o2Target()-most) - v.reading(v.o2)
	if dip > m.backOff {
		m.backOff = min(m.backOff+(dip-m.backOff)*v.furnace.Period/demandLag, most)
	}
}

func (m *monitor) followSwings(err, period float64) {
	m.swings *= 1 - period/m.memory
	switch beyond := m.rising * (err - m.extreme); {
	case beyond > 0:
		m.extreme = err
	case beyond < -m.swing:
		m.extreme, m.rising = err, -m.rising
		m.swings++
	}
}

func (m *monitor) followTravel(commands []float64, weight, period float64) {
	m.sinceSample += period
	if m.sinceSample < travelSample {
		return
	}
	moved := 0.0
	for i, command := range commands {
		moved += m.weights[i] * math.Abs(command-m.sampled[i])
	}
	if m.judged > graceTime {
		filter.Lag(&m.travel, weight*moved*3600/m.sinceSample, m.memory, m.sinceSample)
		filter.Lag(&m.lastingTravel, m.travel, 5*m.memory, m.sinceSample)
	}
	copy(m.sampled, commands)
	m.sinceSample = 0
}

func (m *monitor) oscillates() bool { return m.swings > m.mostSwings }

func (m *monitor) runsAway() bool {
	return m.travel > m.mostTravel || m.lastingTravel > warningShare*m.mostTravel
}

func (m *monitor) misfits() bool {
	for _, misfit := range m.misfit {
		if misfit > mostMisfit {
			return true
		}
	}
	return false
}

// restart lets the next strategy that drives start afresh. The count of failsafes stays.
func (m *monitor) restart() {
	m.swings, m.travel, m.lastingTravel, m.extreme, m.judged, m.backOff = 0, 0, 0, 0, 0, 0
	clear(m.misfit)
}

func (m *monitor) State(c *checkpoint.Codec) {
	c.Float("extreme", &m.extreme)
	c.Float("rising", &m.rising)
	c.Float("swings", &m.swings)
	c.Floats("sampled", m.sampled)
	c.Float("since_sample", &m.sinceSample)
	c.Float("travel", &m.travel)
	c.Float("lasting_travel", &m.lastingTravel)
	c.Floats("misfit", m.misfit)
	c.Floats("bias", m.bias)
	c.Float("back_off", &m.backOff)
	c.Float("upsets", &m.upsets)
	c.Float("judged", &m.judged)
	checkpoint.Whole(c, "hand_overs", &m.handOvers)
	c.Float("since_hand_over", &m.sinceHandOver)
}
