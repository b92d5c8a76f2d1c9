package replay

import (
	"encoding/json"
	"math"
)

// What can be replayed.
const (
	FromRecording = "recording"
	FromHistorian = "historian"
)

// Summary is the outcome of a replay. Times are seconds of plant time from its start.
type Summary struct {
	Source    string  `json:"source"`
	Simulated bool    `json:"simulated"` // the recording is of a simulated plant
	Start     string  `json:"start,omitempty"`
	Cycles    uint64  `json:"cycles"`
	Hours     float64 `json:"hours"`
	Runs      int     `json:"runs"` // starts of the controller
	Lost      uint64  `json:"lost"` // cycles missing within a run

	// Identical is true if every command is the recorded one, bit for bit.
	Identical       bool     `json:"identical"`
	Different       uint64   `json:"cycles_different"`
	FirstDifference *float64 `json:"first_difference,omitempty"`
	Changed         []string `json:"changed"` // since the recording: site, version, processor, strategy, arith
	Notes           []string `json:"notes"`

	Commands  []*Command         `json:"commands"`
	Sensors   []*Sensor          `json:"sensors"`
	Estimates []*Estimate        `json:"estimates"`
	SecondsIn map[string]float64 `json:"seconds_in"`

	Events     []Event `json:"events"`
	MoreEvents int     `json:"more_events"` // beyond those listed
}

// Command compares what the replay commands of an actuator with what happened.
type Command struct {
	Name         string `json:"name"`
	Unit         string `json:"unit"`
	Command      Stats  `json:"command"`
	Position     Stats  `json:"position"`
	FromPosition Stats  `json:"minus_position"`
	FromRecorded Stats  `json:"minus_recorded"`
}

// Sensor says how a sensor fared, and how well the model foresaw it.
type Sensor struct {
	Name       string  `json:"name"`
	Unit       string  `json:"unit"`
	BadSeconds float64 `json:"seconds_bad"`
	Reading    Stats   `json:"reading"`
	Innovation Stats   `json:"innovation"` // in standard deviations
}

// Estimate is the trend of something that no sensor measures.
type Estimate struct {
	Name  string `json:"name"`
	Unit  string `json:"unit"`
	Value Stats  `json:"value"`
}

// Event is a change of mode, an alarm, or a turn in the replay itself.
type Event struct {
	Time   float64 `json:"time"`
	Kind   string  `json:"kind"` // mode, alarm, cleared, refused, adapted; restart, gap, inexact, parted, resumed
	Name   string  `json:"name,omitempty"`
	Reason string  `json:"reason,omitempty"`
}

// Stats sums up the finite values of a signal. Without any, its JSON is null.
type Stats struct {
	Count           int
	Min, Max, Final float64
	sum, squares    float64
}

func (s *Stats) add(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return
	}
	if s.Count == 0 {
		s.Min, s.Max = v, v
	}
	s.Count, s.Min, s.Max, s.Final = s.Count+1, min(s.Min, v), max(s.Max, v), v
	s.sum, s.squares = s.sum+v, s.squares+v*v
}

// Mean is NaN without values.
func (s Stats) Mean() float64 { return s.sum / float64(s.Count) }

// RMS is NaN without values.
func (s Stats) RMS() float64 { return math.Sqrt(s.squares / float64(s.Count)) }

// MarshalJSON gives min, mean, max, rms and final.
func (s Stats) MarshalJSON() ([]byte, error) {
	if s.Count == 0 {
		return []byte("null"), nil
	}
	return json.Marshal(map[string]float64{"min": s.Min, "mean": s.Mean(), "max": s.Max, "rms": min(s.RMS(), math.MaxFloat64), "final": s.Final})
}
