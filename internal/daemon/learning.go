package daemon

import (
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
)

// learningWatch tells the panel how far the line is on the road from an assumed model to a proven gain.
type learningWatch struct {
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

func newLearningWatch(d *daemon) *learningWatch {
	f := d.Config.Control.Furnace
	w := &learningWatch{controller: d.controller}
	w.take()
	w.fixed = learningStatus{
		Schema: 1, Tunable: f.Version >= 2 && !f.Identified(), Identified: f.Identified(),
		TestLasts: w.testLeft.Load(), Turn: d.Config.Control.Turn.Seconds(), Bounds: d.controller.AdaptedBounds(),
	}
	if m := d.Config.Model; m != nil {
		w.fixed.Model = &modelOrigin{m.Source, m.Hours, m.From, m.To, len(m.Settings)}
	}
	return w
}

// take belongs on the cycle's goroutine.
func (w *learningWatch) take() {
	now := w.controller.Learning()
	w.testLeft.Store(int32(now.TestLeft))
	w.turnLeft.Store(int32(now.TurnLeft))
	w.undoable.Store(int32(now.Undoable))
	w.testing.Store(now.Testing)
	w.turning.Store(now.Turning)
	w.plantsTurn.Store(now.Turning && now.PlantsTurn)
}

func (w *learningWatch) status() learningStatus {
	s := w.fixed
	s.TestLeft, s.TurnLeft, s.Undoable = w.testLeft.Load(), w.turnLeft.Load(), w.undoable.Load()
	s.Testing, s.Turning, s.PlantsTurn = w.testing.Load(), w.turning.Load(), w.plantsTurn.Load()
	return s
}
