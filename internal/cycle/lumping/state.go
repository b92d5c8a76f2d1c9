package lumping

import (
	"math"
	"slices"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
)

// State implements checkpoint.Part.
func (s *Sensors) State(c *checkpoint.Codec) {
	c.Float("elapsed", &s.elapsed)
	for i := range s.levels {
		l := &s.levels[i]
		c.Float("watched", &l.watched)
		c.Float("mean_value", &l.meanValue)
		c.Float("mean_air", &l.meanAir)
		c.Float("slow_value", &l.slowValue)
		c.Float("slow_air", &l.slowAir)
		c.Float("cross", &l.cross)
		c.Float("square", &l.square)
	}
	for i := range s.noises {
		n := &s.noises[i]
		c.Float("last", &n.last)
		c.Float("change", &n.change)
		c.Float("run", &n.run)
		c.Float("watched", &n.watched)
		c.Float("square", &n.square)
	}
}

// State implements checkpoint.Part.
func (s *Strategy) State(c *checkpoint.Codec) {
	c.Floats("offsets", s.offsets)
	c.Part("lumped", s.inner)
}

// Constants is what has been learnt of one of the site's sensors, in its own unit.
type Constants struct {
	Sensor   string  `json:"sensor"`
	Unit     string  `json:"unit"`
	Watched  float64 `json:"watched_s"`
	Noise    float64 `json:"noise,omitempty"`
	Usual    float64 `json:"usual,omitempty"`
	Exponent float64 `json:"exponent,omitempty"`
	Air      float64 `json:"air,omitempty"` // the nominal flow that a probe's Usual belongs to
}

// Learnt appends what has been watched for long enough.
func (s *Sensors) Learnt(to []Constants) []Constants {
	for i := range s.site.Lumped.Sensors {
		sensor := &s.site.Lumped.Sensors[i]
		for _, j := range sensor.Sources {
			source, l, n := &s.site.Sensors[j], &s.levels[j], &s.noises[i]
			c := Constants{Sensor: source.Name, Unit: source.Unit, Watched: max(l.watched, n.watched)}
			if n.watched > 0 {
				c.Noise = n.deviation() / sensor.Scale
			}
			if l.watched > 0 {
				c.Usual = source.Own(l.usual())
			}
			if l.watched > 0 && l.probe {
				c.Exponent, c.Air = l.exponent(), s.site.Actuators[source.Air].Nominal
			}
			if c.Watched >= learnTime {
				to = append(to, c)
			}
		}
	}
	return to
}

// Resume takes up what an earlier run has learnt, as far as the site's sensors are still the same.
func (s *Sensors) Resume(learnt []Constants) {
	complete := len(learnt) > 0
	for i := range s.site.Lumped.Sensors {
		sensor := &s.site.Lumped.Sensors[i]
		for _, j := range sensor.Sources {
			source, l := &s.site.Sensors[j], &s.levels[j]
			k := slices.IndexFunc(learnt, func(c Constants) bool { return c.Sensor == source.Name && c.Unit == source.Unit && c.Watched > 0 })
			if k < 0 {
				continue
			}
			c := learnt[k]
			if sensor.LearnNoise && c.Noise > 0 {
				s.noises[i].watched, s.noises[i].square = min(c.Watched, learnMemory), math.Pow(c.Noise*sensor.Scale, 2)
			}
			switch {
			case !(c.Usual > 0):
			case source.Role == furnace.BurnoutTemp:
				l.resume(source.Standard(c.Usual), c)
			case l.probe && c.Air == s.site.Actuators[source.Air].Nominal:
				l.resume(math.Log(source.Standard(c.Usual)), c)
			case l.probe:
				complete = false
			}
		}
	}
	if complete {
		s.elapsed = learnTime
	}
}

func (l *level) resume(value float64, c Constants) {
	l.watched, l.meanValue, l.slowValue = min(c.Watched, learnMemory), value, value
	if l.probe && !l.givenExponent {
		// As if the air had changed by a usual 3 % all that time.
		l.square = 0.03 * 0.03
		l.cross = (c.Exponent*(priorWeight+l.watched*l.square) - priorWeight*l.prior) / l.watched
	}
}
