// Package lumping stands between a site's own signals and its lumped furnace, on which
// the observer and the strategies work. [Sensors] sums up what comes in, and learns what the
// site file cannot say of the instruments. [Strategy] shares out what a strategy commands.
package lumping

import (
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
)

const (
	// learnTime is how long an instrument is watched before its constants are used, in s.
	learnTime = 600.0
	// learnMemory is how far back a long time in shadow counts, in s.
	learnMemory = 6 * 3600.0
	// leastLoad is the share of full steam under which the bed is not the usual one.
	leastLoad = 0.4
)

// Sensors gives the lumped furnace its readings and positions.
type Sensors struct {
	Readings  []hal.Reading
	Positions []float64

	site    *furnace.Furnace
	steam   int
	levels  []level // by sensor of the site
	noises  []noise // by lumped sensor
	elapsed float64 // s
}

// NewSensors starts with nothing learnt.
func NewSensors(site *furnace.Furnace) *Sensors {
	lumped := site.Lumped
	s := &Sensors{
		Readings: make([]hal.Reading, len(lumped.Sensors)), Positions: lumped.Nominal(),
		site: site, steam: site.SensorFor(furnace.Steam), levels: make([]level, len(site.Sensors)),
	}
	for _, sensor := range lumped.Sensors {
		s.noises = append(s.noises, noise{assumed: sensor.Noise})
		for _, i := range sensor.Sources {
			s.levels[i] = newLevel(&site.Sensors[i], sensor.Exponent)
		}
	}
	return s
}

// Step takes a cycle's validated readings and positions. It learns while the plant's own
// control drives, since stoker's would hold the bed at whatever it took for usual.
func (s *Sensors) Step(readings []hal.Reading, positions []float64, inShadow bool) {
	period := s.site.Period
	s.elapsed += period
	for i := range s.site.Lumped.Actuators {
		s.Positions[i] = sum(s.site.Lumped.Actuators[i].Members, positions)
	}
	burning := s.steam < 0 || readings[s.steam].Usable() > leastLoad*s.site.Setpoints[s.site.SetpointFor(furnace.Steam)].Nominal
	for i := range s.Readings {
		sensor := &s.site.Lumped.Sensors[i]
		r := readings[sensor.Sources[0]]
		switch sensor.Role {
		case furnace.BedPressure, furnace.BurnoutTemp:
			r = s.overUsual(sensor, readings, positions, burning, inShadow)
		default:
			r.Value = sensor.Standard(r.Value)
		}
		s.Readings[i] = r
		if sensor.LearnNoise && (inShadow || s.noises[i].watched < learnTime) {
			s.noises[i].learn(r.Usable(), period)
		}
	}
}

// overUsual is the mean of how those of a sensor's sources that can be read stand to their usual values.
func (s *Sensors) overUsual(sensor *furnace.Sensor, readings []hal.Reading, positions []float64, burning, inShadow bool) hal.Reading {
	total, count := 0.0, 0.0
	for _, i := range sensor.Sources {
		l, source, blow := &s.levels[i], &s.site.Sensors[i], 1.0
		if source.Role == furnace.BedPressure {
			blow = positions[source.Air] / s.site.Actuators[source.Air].Nominal
		}
		if !l.take(source.Standard(readings[i].Usable()), blow) {
			continue
		}
		if burning && (inShadow || l.watched < learnTime) {
			l.learn(s.site.Period)
		}
		if value := l.overUsual(); !math.IsNaN(value) {
			total, count = total+value, count+1
		}
	}
	if count == 0 {
		return hal.Reading{Value: math.NaN()}
	}
	return hal.Reading{Value: total / count, Quality: hal.Good}
}

// Ready reports whether the instruments have been watched for long enough.
func (s *Sensors) Ready() bool { return s.elapsed >= learnTime }

// Noise is the standard deviation of a lumped sensor's readings.
func (s *Sensors) Noise(sensor int) float64 { return s.noises[sensor].deviation() }

func sum(members []furnace.Member, values []float64) (total float64) {
	for _, m := range members {
		total += m.Weight * values[m.Actuator]
	}
	return total
}
