package emissions

import (
	"math"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace/soft"
)

const o2InAir = 21 // %, as the law rounds it

// sample is what one cycle adds to the averages.
type sample struct {
	cycle   uint64
	time    time.Time
	feeding bool
	temp    float64   // NaN if unknown
	values  []float64 // corrected, by pollutant; NaN if unknown
}

// held keeps a reading through a short gap. Without that, each missed sample of a
// stopped feeder would start the burn-out anew, and none would count as too cold.
type held struct {
	value float64
	left  time.Duration
}

func (h *held) take(value float64, step time.Duration) float64 {
	const shortGap = 30 * time.Second
	switch {
	case !math.IsNaN(value):
		h.value, h.left = value, shortGap
	case h.left >= step:
		h.left -= step
	default:
		return math.NaN()
	}
	return h.value
}

// sampler turns records into samples.
type sampler struct {
	*Settings
	o2Column, vapourColumn, tempColumn int   // -1 if there is none
	feedColumns                        []int // by feeder
	columns                            []int // by pollutant
	values                             []float64

	step      time.Duration
	heldTemp  held
	heldFeeds []held
}

func newSampler(s *Settings, columns []cycle.Column, step time.Duration) *sampler {
	find := func(kind cycle.Kind, signal string) int {
		return slices.IndexFunc(columns, func(c cycle.Column) bool { return c.Kind == kind && c.Signal == signal })
	}
	r := &sampler{
		Settings: s, values: make([]float64, len(s.pollutants)), step: step, heldFeeds: make([]held, len(s.feeders)),
		o2Column: find(cycle.Sensor, s.o2.name), vapourColumn: find(cycle.Sensor, s.waterSensor), tempColumn: find(cycle.Sensor, s.temp.name),
	}
	for _, feeder := range s.feeders {
		r.feedColumns = append(r.feedColumns, find(cycle.Position, feeder.name))
	}
	for _, p := range s.pollutants {
		r.columns = append(r.columns, find(cycle.Sensor, p.name))
	}
	return r
}

// take returns a sample that holds until the next call.
func (s *sampler) take(r *cycle.Record) sample {
	water := s.waterShare(r)
	dilution := s.dilution(s.o2.Standard(reading(r, s.o2Column)), water)
	for i, p := range s.pollutants {
		value := p.factor * reading(r, s.columns[i])
		switch p.basis {
		case wet:
			value *= dilution / (1 - water)
		case dry:
			value *= dilution
		}
		s.values[i] = value
	}
	temp := s.temp.Standard(s.heldTemp.take(reading(r, s.tempColumn), s.step))
	return sample{cycle: r.Cycle, time: r.Time, feeding: s.feeding(r), temp: temp, values: s.values}
}

// feeding takes an unknown feed to be running.
func (s *sampler) feeding(r *cycle.Record) bool {
	total := 0.0
	for i, feeder := range s.feeders {
		total += feeder.Standard(s.heldFeeds[i].take(reading(r, s.feedColumns[i]), s.step))
	}
	return math.IsNaN(total) || total > s.leastFeed
}

func (s *sampler) waterShare(r *cycle.Record) float64 {
	if s.waterSensor == "" {
		return s.water / 100
	}
	if water := reading(r, s.vapourColumn); water >= 0 && water <= mostWater {
		return water / 100
	}
	return math.NaN()
}

// dilution takes a dry concentration to the reference O2. It is NaN for gas so
// close to air that the factor would be mostly the analyser's error.
func (s *sampler) dilution(o2, water float64) float64 {
	if s.wetO2 {
		o2 = soft.DryO2(o2, water)
	}
	if o2 > s.maxO2 {
		return math.NaN()
	}
	return (o2InAir - s.referenceO2) / (o2InAir - max(o2, 0))
}

func reading(r *cycle.Record, column int) float64 {
	if column < 0 {
		return math.NaN()
	}
	return hal.Reading{Value: r.Values[column], Quality: r.Quality[column]}.Usable()
}
