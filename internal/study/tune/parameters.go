package tune

import (
	"maps"
	"math"
	"path"
	"slices"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/site/settings"
)

// prior says how far an assumed number may be from the truth.
type prior struct {
	factor    float64 // one standard deviation; for a parameter of either sign, a step
	low, high float64 // it keeps within these, and within farthest
}

const firstBoilerLag, secondBoilerLag = "model.boiler.lags[1]", "model.boiler.lags[2]"

// farthest is how many standard deviations a parameter may be from its assumed value.
const farthest = 3.0

var unbounded = math.Inf(1)

// priors go by a pattern of the site file's keys. Each of these numbers is fitted as a logarithm, so no sign of the physics can turn.
var priors = []struct {
	pattern string
	prior
}{
	{"model.boiler.steam", prior{1.03, 0, 1000}},
	{"model.boiler.lags?1?", prior{1.6, 35, 3600}},
	{"model.furnace.temp", prior{1.015, 700, 1400}},
	{"model.furnace.o2", prior{1.07, 1, 15}},
	{"model.furnace.capacity", prior{1.8, 1, 1e6}},
	{"model.furnace.recirc_lag", prior{1.8, 5, 600}},

	{"model.bed.residence", prior{1.4, 900, 14400}},
	{"model.bed.fire_end", prior{1.08, 35, 80}},
	{"model.bed.stroke", prior{1.6, 20, 900}},
	{"model.bed.ignition", prior{1.3, 30, 1800}},
	{"model.bed.air_exponent", prior{1.2, 0.1, 1}},
	{"model.bed.speed_exponent", prior{1.8, 0, 1}},
	{"model.bed.response", prior{1.8, 10, 600}},
	{"model.bed.char_share", prior{1.25, 0, 0.8}},
	{"model.bed.char_lag", prior{1.3, 30, 1800}},
	{"model.bed.thin", prior{1.3, 0.02, 0.4}},
	{"model.bed.wet_drag", prior{1.25, 0, 10}},
	{"model.probe.bed_share", prior{1.25, 0.2, 0.95}},

	{"model.bed.temp", prior{1.015, 500, 1000}},
	{"model.bed.capacity", prior{1.8, 1, 1e7}},
	{"model.bed.chute_lag", prior{1.8, 5, 300}},
	{"model.bed.release_lag", prior{1.8, 5, 600}},
	{"model.bed.share_per_o2", prior{1.8, 0, 0.05}},
	{"model.bed.share_per_flow", prior{1.8, 0, 1}},
	{"model.nox.value", prior{1.15, 5, 2000}},
	{"model.nox.per_o2", prior{1.6, 0, 1}},

	{"model.disturbances.*.spread", prior{1.8, 0, unbounded}},
	{"model.disturbances.*.memory", prior{2, 30, 1e7}},
	{"model.noise.*_temp", prior{2.5, 0, unbounded}},
	{"model.noise.steam", prior{4, 0, unbounded}},
}

// grateAdditions are what a grate's model lacks until it is fitted.
var grateAdditions = []parameter{
	{key: "model.bed.radiation", assumed: 0.0005, prior: prior{1.8, 0, 0.003}},
	{key: "model.disturbances.ripple.spread", assumed: 0.04, prior: prior{2, 0, 0.3}},
	{key: "model.disturbances.ripple.period", assumed: 80, prior: prior{1.8, 36, 1200}},
	{key: "model.disturbances.ripple.memory", assumed: 60, prior: prior{1.8, 10, 1200}},
	{key: "model.disturbances.quick_ripple.spread", assumed: 0.03, prior: prior{2, 0, 0.3}},
	{key: "model.disturbances.quick_ripple.period", assumed: 48, prior: prior{1.5, 36, 1200}},
	{key: "model.disturbances.quick_ripple.memory", assumed: 25, prior: prior{1.8, 10, 1200}},
	{kind: lumpPeriod, assumed: 120, prior: prior{1.8, 30, 1200}},
	{kind: lumpMemory, assumed: 30, prior: prior{1.8, 5, 1200}},
}

var (
	lagPrior, delayPrior = prior{1.8, 0.5, 600}, prior{1.6, 0, 300}
	noisePrior           = prior{3, 0, unbounded}
)

// kind is what a parameter is to the predictor.
type kind int

const (
	setting     kind = iota // of the site file
	correction              // a setting of either sign, which is 0 until it is learnt
	sensorLevel             // what a probe or the burn-out thermocouple shows at the design point, beside its mean
	// The rest describe the rows of the data, and are no part of a model file.
	sensorNoise
	lumpSize // of the swing that the ram's lumps cause in a probe
	lumpPeriod
	lumpMemory
)

// parameter is one number that the data may correct. The fit works on its distance from the assumed value, in standard deviations.
type parameter struct {
	prior
	kind    kind
	key     string // of a setting
	sensor  int    // of the lumped furnace
	assumed float64
}

func (p *parameter) isLinear() bool { return p.kind == sensorLevel || p.kind == correction }

func (p *parameter) value(distance float64) float64 {
	if p.isLinear() {
		return p.factor * distance
	}
	return p.assumed * math.Pow(p.factor, distance)
}

// confine keeps a distance within the bounds, with room for a derivative's step and for rounding.
func (p *parameter) confine(distance float64) float64 {
	low, high := -farthest, farthest
	if !p.isLinear() {
		at := func(value float64) float64 { return math.Log(value/p.assumed) / math.Log(p.factor) }
		low, high = max(low, at(p.low)+probeStep), min(high, at(p.high)-2*probeStep)
	}
	return min(max(distance, low), high)
}

// family is the models that a site's parameters span.
type family struct {
	page        *site.Site
	instruments map[string]float64 // learnt ahead of the fit
	parameters  []parameter
}

// newFamily leaves out what the site file gives: its engineer knows that. step is that of the data, in s.
func newFamily(page *site.Site, instruments map[string]float64, step float64) *family {
	m, f := &family{page: page, instruments: instruments}, page.Control.Furnace
	keys := slices.Sorted(maps.Keys(page.Assumed))
	for _, p := range priors {
		for _, key := range keys {
			if matches, _ := path.Match(p.pattern, key); matches {
				m.addAssumed(key, p.prior)
			}
		}
	}
	if f.WasteCoolsFirst {
		m.add(grateAdditions...)
		for _, key := range furnace.CorrectionKeys() {
			m.add(parameter{kind: correction, key: key, prior: prior{factor: 0.2}})
		}
	}
	for i := range f.Lumped.Sensors {
		if f.Output(f.Lumped.Sensors[i].Name) >= 0 {
			m.addSensor(i, step)
		}
	}
	return m
}

func (m *family) add(parameters ...parameter) {
	for _, p := range parameters {
		if p.key == "" || !m.page.Gives(p.key) {
			m.parameters = append(m.parameters, p)
		}
	}
}

func (m *family) addAssumed(key string, p prior) {
	if assumed := m.page.Assumed[key]; assumed > 0 {
		m.add(parameter{key: key, assumed: assumed, prior: p})
	}
}

func (m *family) addSensor(i int, step float64) {
	f := m.page.Control.Furnace
	s := &f.Lumped.Sensors[i]
	if s.Role == furnace.BedPressure {
		m.add(parameter{kind: sensorLevel, sensor: i, prior: prior{factor: 0.08}},
			parameter{kind: lumpSize, sensor: i, assumed: 0.02, prior: noisePrior},
			parameter{kind: sensorNoise, sensor: i, assumed: 0.008, prior: noisePrior})
		if i != f.Lumped.SensorFor(furnace.BedPressure) {
			m.add(parameter{key: "model.probe." + s.Name + "_share", assumed: 0.6, prior: prior{1.3, 0.2, 0.99}})
		}
		return
	}
	if s.Role == furnace.BurnoutTemp {
		m.add(parameter{kind: sensorLevel, sensor: i, prior: prior{factor: 30}})
	}
	source := f.Sensors[s.Sources[0]].Name
	m.addAssumed(settings.Key("sensors", source, "lag"), lagPrior)
	m.addAssumed(settings.Key("sensors", source, "delay"), delayPrior)
	m.add(parameter{kind: sensorNoise, sensor: i, assumed: s.Noise / math.Sqrt(min(step, 2)), prior: noisePrior})
}

// settings are those of the site file at some distances.
func (m *family) settings(at []float64) map[string]float64 {
	numbers := maps.Clone(m.instruments)
	f := m.page.Control.Furnace
	for i, p := range m.parameters {
		switch p.kind {
		case setting, correction:
			numbers[p.key] = p.value(at[i])
			if p.key == firstBoilerLag { // data tell the sum of two lags, and hardly their ratio
				numbers[secondBoilerLag] = m.page.Assumed[secondBoilerLag] * p.value(at[i]) / p.assumed
			}
		case sensorLevel:
			for _, j := range f.Lumped.Sensors[p.sensor].Sources {
				s := &f.Sensors[j]
				key := settings.Key("sensors", s.Name, "usual")
				if usual, learnt := numbers[key]; learnt && s.Role == furnace.BedPressure {
					numbers[key] = usual * (1 + p.value(at[i]))
				} else if learnt {
					numbers[key] = usual + p.value(at[i])/s.Scale
				}
			}
		}
	}
	return numbers
}

// levels gives by lumped sensor how far its usual value is from that of the data.
func (m *family) levels(at []float64) []float64 {
	levels := make([]float64, len(m.page.Control.Furnace.Lumped.Sensors))
	for i, p := range m.parameters {
		if p.kind == sensorLevel {
			levels[p.sensor] = p.value(at[i])
		}
	}
	return levels
}

// dynamics is the model at some distances, for rows so many seconds apart.
func (m *family) dynamics(at []float64, step float64) (*dynamics, error) {
	return m.dynamicsWith(m.settings(at), at, step)
}

// dynamicsWith takes from the distances only what describes the rows.
func (m *family) dynamicsWith(numbers map[string]float64, at []float64, step float64) (*dynamics, error) {
	s, err := m.page.With(numbers)
	if err != nil {
		return nil, err
	}
	d := newDynamics(s.Control.Furnace.Lumped, step)
	var period, memory float64
	for k, p := range m.parameters {
		i := slices.IndexFunc(d.sensors, func(s sensor) bool { return s.index == p.sensor })
		switch value := p.value(at[k]); p.kind {
		case lumpPeriod:
			period = value
		case lumpMemory:
			memory = value
		case lumpSize:
			d.sensors[i].lumps = value
		case sensorNoise:
			d.sensors[i].noise = value
		case sensorLevel:
			d.sensors[i].offset = value
		}
	}
	d.timeLumps(period, memory)
	return d, nil
}

func (m *family) predictor(at []float64, step float64) (*predictor, error) {
	d, err := m.dynamics(at, step)
	if err != nil {
		return nil, err
	}
	return newPredictor(d)
}
