package testbench

import (
	"math"

	"stoker/loops"
	"stoker/sim"
)

// The limits that scores are taken against.
const (
	LegalTemp = 850 // °C
	NOxLimit  = 200 // mg/Nm³
)

// Summary describes every true output of a simulated run, by name.
type Summary struct {
	Schema    int                `json:"schema"`    // the version of this document
	Simulated bool               `json:"simulated"` // always: these are no measurements of a furnace
	Plant     string             `json:"plant"`
	Furnace   int                `json:"furnace,omitempty"` // the number that a version 2 grate was drawn from
	PLC       string             `json:"plc,omitempty"`     // of a version 2 site's plant
	Hours     float64            `json:"hours"`
	Vary      map[string]float64 `json:"vary,omitempty"`

	Disturbances []sim.Disturbance `json:"-"`

	Outputs []sim.Output       `json:"-"` // in the plant's order, with their units
	Min     map[string]float64 `json:"min"`
	Max     map[string]float64 `json:"max"`
	Mean    map[string]float64 `json:"mean"`
	Std     map[string]float64 `json:"std"`
	Final   map[string]float64 `json:"final"`
}

// Score is how a controller did. Its figures are from true values, not readings,
// and all but Digest leaves out the warm-up.
type Score struct {
	Summary
	*FleetScore // nil but on a version 2 grate

	Strategy    string   `json:"strategy"`
	Arith       string   `json:"arith"`
	Scenario    string   `json:"scenario"`
	Seed        uint64   `json:"seed"`
	RandomWaste bool     `json:"random_waste"`
	Faults      []string `json:"faults,omitempty"`

	// For each signal with a setpoint: where that began, and the error from it.
	Setpoints map[string]float64 `json:"setpoints"`
	RMS       map[string]float64 `json:"rms"`
	IAE       map[string]float64 `json:"iae"` // ∫|e| dt, in unit·seconds
	Peak      map[string]float64 `json:"peak"`

	// Travel is the actuators' movement, sampled every 10 s, in ranges per hour:
	// the mean within each role, summed over the roles.
	Travel    float64            `json:"travel"`
	Actuators []sim.Actuator     `json:"-"` // in the plant's order
	TravelOf  map[string]float64 `json:"travel_of"`

	BurnerEnergy     float64 `json:"burner_mwh"`
	HasNOx           bool    `json:"-"`                  // the plant makes some
	NOxExcess        float64 `json:"nox_excess"`         // time mean of what lies over NOxLimit
	SecondsUnderTemp int     `json:"seconds_under_temp"` // under LegalTemp
	FeedBlocks       int     `json:"feed_blocks"`        // how often the feed command went to 0 under one of the temperature interlocks

	// EstimateRMS is the observer's error, over the seconds in which it gave an estimate.
	EstimateRMS map[string]float64 `json:"estimate_rms"`
	SecondsIn   map[string]int     `json:"seconds_in"` // by mode
	Digest      string             `json:"digest"`     // a hash of every command issued

	SecondsLimited map[string]int `json:"seconds_limited"` // by the limit that bound mpc's plan
	Counts         map[string]int `json:"counts"`          // the controller's own, such as failed_solves and overflows, with the warm-up

	Events []Event       `json:"events"` // in order of time
	Alarms []loops.Alarm `json:"-"`      // that they may name
	Staged []Event       `json:"-"`      // what the scenario, the faults and the operator did
}

// spread follows one signal. Its variance is Welford's, which a long run does not wear down.
type spread struct {
	n               float64
	low, high, last float64
	mean, squares   float64
}

func (s *spread) add(v float64) {
	if s.n == 0 {
		s.low, s.high = v, v
	}
	s.n++
	s.low, s.high, s.last = min(s.low, v), max(s.high, v), v
	off := v - s.mean
	s.mean += off / s.n
	s.squares += off * (v - s.mean)
}

// spreads follows all of a plant's outputs.
type spreads []spread

func (all spreads) add(truth []float64) {
	for i, v := range truth {
		all[i].add(v)
	}
}

func (all spreads) summary(p *sim.Plant, seconds int) Summary {
	each := func(figure func(spread) float64) map[string]float64 {
		byName := map[string]float64{}
		for i, o := range p.Outputs() {
			byName[o.Name] = figure(all[i])
		}
		return byName
	}
	return Summary{
		Schema: 1, Simulated: true, Plant: p.Name(), Furnace: p.Number(), PLC: p.PLC(), Hours: float64(seconds) / hour, Outputs: p.Outputs(), Disturbances: p.Disturbances(),
		Min:   each(func(s spread) float64 { return s.low }),
		Max:   each(func(s spread) float64 { return s.high }),
		Mean:  each(func(s spread) float64 { return s.mean }),
		Std:   each(func(s spread) float64 { return math.Sqrt(s.squares / s.n) }),
		Final: each(func(s spread) float64 { return s.last }),
	}
}

// deviation follows how far something lies from a true output.
type deviation struct {
	output                   int
	n, absolute, square, top float64
}

func (d *deviation) add(value float64, truth []float64) {
	e := math.Abs(value - truth[d.output])
	d.n++
	d.absolute += e
	d.square += e * e
	d.top = max(d.top, e)
}

func (d *deviation) rms() float64 { return math.Sqrt(d.square / d.n) }
