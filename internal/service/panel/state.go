package panel

import (
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/furnace"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/loops"
)

// state is the line as of its latest record.
type state struct {
	Schema    int                `json:"schema"`
	Boot      string             `json:"boot"`
	Cycle     uint64             `json:"cycle"`
	Time      time.Time          `json:"time,omitzero"`
	Stale     bool               `json:"stale"`
	Speed     float64            `json:"speed"` // plant time over real time
	Mode      string             `json:"mode"`
	Reason    string             `json:"reason"`
	InWords   string             `json:"reason_in_words"`
	Strategy  string             `json:"strategy"`
	Limit     string             `json:"limit,omitempty"`
	Override  string             `json:"override,omitempty"`
	Values    numbers            `json:"values"` // by column
	Quality   map[string]string  `json:"quality"`
	Alarms    []alarm            `json:"alarms"`
	Targets   map[string]float64 `json:"targets,omitempty"`  // that the setpoints ramp to
	Plain     map[string]bool    `json:"plain,omitempty"`    // the loops of decoupling that are plain PI
	Stations  map[string]station `json:"stations,omitempty"` // of the actuators that no loop moves, or that have a bias
	Bed       numbers            `json:"bed,omitempty"`      // the depth between each two of the line's bed_edges
	Timing    periodic.Timing    `json:"timing"`
	MQTT      mqtt.State         `json:"mqtt"`
	Sparkplug *mqtt.State        `json:"sparkplug,omitempty"`
	Emissions emissions.Snapshot `json:"emissions"`
	Exercises []string           `json:"exercises,omitempty"` // in force
}

type station struct {
	Manual bool    `json:"manual"`
	Target float64 `json:"target"`
	Bias   float64 `json:"bias"`
}

type alarm struct {
	Name         string `json:"name"`
	Severity     string `json:"severity"`
	Text         string `json:"text"`
	Active       bool   `json:"active"`
	Acknowledged bool   `json:"acknowledged"`
}

func (s *Server) latest() (r cycle.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r.Set(&s.record)
	return r
}

func (s *Server) stale(r *cycle.Record) bool {
	return r.Cycle == 0 || time.Since(r.Time) > s.patience()
}

func (s *Server) serveState(w http.ResponseWriter, _ *http.Request) {
	l := &s.line
	r := s.latest()
	now := state{
		Schema: schema, Boot: s.boot, Cycle: r.Cycle, Time: r.Time, Stale: s.stale(&r), Speed: l.Furnace.Period / l.Loop.Period().Seconds(),
		Mode: r.Mode.String(), Reason: r.Reason, InWords: s.inWords.Replace(r.Reason), Strategy: r.Strategy, Limit: r.Limit, Override: r.Override,
		Values: r.Values, Quality: map[string]string{}, Alarms: []alarm{},
		Targets: map[string]float64{}, Plain: map[string]bool{}, Stations: map[string]station{},
		Timing: l.Loop.Timing(), MQTT: l.MQTT(), Emissions: l.Emissions(),
	}
	if l.Sparkplug != nil {
		now.Sparkplug = new(l.Sparkplug())
	}
	for i, c := range l.Columns {
		if r.Quality[i] != hal.Good {
			now.Quality[c.Name] = r.Quality[i].String()
		}
	}
	for i, a := range l.Alarms {
		if is := r.Alarms[i]; is.Active || is.Unacknowledged {
			now.Alarms = append(now.Alarms, alarm{a.Name, a.Severity.String(), a.Text, is.Active, !is.Unacknowledged})
		}
	}
	for i, is := range r.Setpoints {
		setpoint := &l.Furnace.Setpoints[i]
		now.Targets[setpoint.Name] = is.Target
		if is.Plain {
			now.Plain[setpoint.Name] = true
		}
	}
	for i, is := range r.Stations {
		if a := &l.Furnace.Actuators[i]; is.Manual || is.Bias != 0 || r.Mode == loops.Manual || a.Is(furnace.Operated) {
			now.Stations[a.Name] = station{is.Manual, is.Target, is.Bias}
		}
	}
	if r.Bed != (furnace.BedProfile{}) {
		now.Bed = r.Bed[:]
	}
	if l.Trainer != nil {
		now.Exercises = l.Trainer.InForce()
	}
	WriteJSON(w, http.StatusOK, now)
}

// WriteJSON answers a request with a document.
func WriteJSON[T any](w http.ResponseWriter, status int, document T) {
	text, err := json.Marshal(document)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(text) // a visitor who has gone needs no answer
}

// numbers has null for a value that there is not.
type numbers []float64

func (values numbers) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 10*len(values)), '[')
	for i, value := range values {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, value)
	}
	return append(text, ']'), nil
}

func appendNumber(text []byte, value float64) []byte {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, value, 'g', 6, 64)
}
