package gain

import (
	"net/http"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/panel"
	"stoker/internal/site"
)

// Learning tells the panel how far the line is on the road from an assumed model to a proven gain.
type Learning struct {
	controller *cycle.Controller
	fixed      learningStatus // the parts that no cycle changes

	// The cycle writes these. Times are in s.
	testLeft, turnLeft, undoable atomic.Int32
	testing, turning, plantsTurn atomic.Bool
}

// learningStatus is the document of /api/learning. Times are plant time, in s.
type learningStatus struct {
	Schema     int          `json:"schema"`
	Tunable    bool         `json:"tunable"`    // stoker tune takes the site file
	Identified bool         `json:"identified"` // the model is from stoker ident
	Model      *modelOrigin `json:"model,omitempty"`

	TestLasts int32 `json:"test_signal_s"` // 0 if it is off
	TestLeft  int32 `json:"test_signal_left_s"`
	Testing   bool  `json:"test_signal_playing"`

	Turn       float64 `json:"turn_s"` // 0 for no turns
	Turning    bool    `json:"turning"`
	PlantsTurn bool    `json:"plants_turn"`
	TurnLeft   int32   `json:"turn_left_s"`

	Bounds   map[string]float64 `json:"adapted_bounds"` // by column
	Undoable int32              `json:"undoable"`
}

// modelOrigin says what a model file was learnt from.
type modelOrigin struct {
	Source   string    `json:"source"`
	Hours    float64   `json:"hours"`
	From     time.Time `json:"from,omitzero"`
	To       time.Time `json:"to,omitzero"`
	Settings int       `json:"settings"` // 0 if tune kept the assumed model
}

// WatchLearning is called before the first cycle.
func WatchLearning(s *site.Site, c *cycle.Controller) *Learning {
	f := s.Control.Furnace
	l := &Learning{controller: c}
	l.Take()
	l.fixed = learningStatus{
		Schema: 1, Tunable: f.Version >= 2 && !f.Identified(), Identified: f.Identified(),
		TestLasts: l.testLeft.Load(), Turn: s.Control.Turn.Seconds(), Bounds: c.AdaptedBounds(),
	}
	if m := s.Model; m != nil {
		l.fixed.Model = &modelOrigin{m.Source, m.Hours, m.From, m.To, len(m.Settings)}
	}
	return l
}

// Take belongs on the cycle's goroutine.
func (l *Learning) Take() {
	now := l.controller.Learning()
	l.testLeft.Store(int32(now.TestLeft))
	l.turnLeft.Store(int32(now.TurnLeft))
	l.undoable.Store(int32(now.Undoable))
	l.testing.Store(now.Testing)
	l.turning.Store(now.Turning)
	l.plantsTurn.Store(now.Turning && now.PlantsTurn)
}

// Serve answers /api/learning.
func (l *Learning) Serve(w http.ResponseWriter, _ *http.Request) {
	s := l.fixed
	s.TestLeft, s.TurnLeft, s.Undoable = l.testLeft.Load(), l.turnLeft.Load(), l.undoable.Load()
	s.Testing, s.Turning, s.PlantsTurn = l.testing.Load(), l.turning.Load(), l.plantsTurn.Load()
	panel.WriteJSON(w, http.StatusOK, s)
}
