// Package adapt follows what changes in a furnace over days: wear, fouling and the season's waste.
//
// The model expects each disturbance to fade to a usual value. Where the observer finds one away from that
// for hours on end, the usual value is moved. No gain is touched, so no loop's stability is either.
// It is a few sums in each cycle, and so is recorded and replays with the rest.
package adapt

import (
	"math"

	"stoker/internal/furnace"
)

const (
	batchTime = 3600.0 // s. A fault spoils the batch that it is found in, since it began earlier.
	thawTime  = 1800.0 // s after a fault
	// batchShare is a batch's weight in the mean, which so has a memory of 12 hours.
	batchShare = 1.0 / 12
	// trusted is the share of that mean that is applied. The rest makes a shift fade that the readings say nothing of.
	trusted = 0.9
	// deadBand is the least change, as a share of its bound.
	deadBand = 0.125
	// leastFeed is the share of the nominal feed under which a batch says too little of the design point.
	leastFeed = 0.6
	// Undoable is how many changes are kept.
	Undoable = 8
)

// adaptable has the disturbances that may be adapted, by their names in the models.
var adaptable = map[string]struct {
	name, unit  string
	bound, size float64 // size is of one unit
}{
	"fill":       {"feeder", "%", 25, 0.01},
	"moisture":   {"moisture", "points", 8, 0.01},
	"vigour":     {"burn_rate", "%", 25, 0.01},
	"quality":    {"waste_heat", "%", 12, 0.01},
	"volatile":   {"waste_heat", "%", 12, 0.01},
	"o2_error":   {"o2", "%", 1.5, 1},
	"steam_loss": {"boiler_loss", "%", 10, 0.01}, // of full steam
}

// Term is one usual value, as its distance from the model's own.
type Term struct {
	Learnt
	Unit string

	state       int
	bound, size float64
	sum         float64 // over this batch
}

// Adapter is a model with adapted usual values.
type Adapter struct {
	furnace.Model
	Terms []Term

	On       bool    // an operator has not stopped it
	Learning bool    // it is on, and not frozen
	Changes  float64 // since the start

	fingerprint string // of the model file
	furnace     *furnace.Furnace
	feed        int
	states      []furnace.State
	undoable    int
	calm        float64 // s without a fault
	batch, fed  float64 // s in this batch, and the sum of its feed
}

// New returns nil if the lumped furnace's model has nothing to adapt.
func New(f *furnace.Furnace, fingerprint string) *Adapter {
	a := &Adapter{Model: f.Model, On: true, fingerprint: fingerprint, furnace: f, feed: f.ActuatorFor(furnace.Feed), states: f.Model.States()}
	for i, s := range a.states {
		kind, known := adaptable[s.Name]
		if !known || s.Memory == 0 {
			continue
		}
		if s.Name == "steam_loss" {
			kind.size *= f.Setpoints[f.SetpointFor(furnace.Steam)].Nominal
		}
		bound := min(kind.bound, (s.High-s.Nominal)/kind.size, (s.Nominal-s.Low)/kind.size)
		a.Terms = append(a.Terms, Term{Learnt: Learnt{Name: kind.name}, Unit: kind.unit, state: i, bound: bound, size: kind.size})
	}
	if a.Terms == nil {
		return nil
	}
	return a
}

// Eval implements furnace.Model.
func (a *Adapter) Eval(x, u, dx, y []float64) {
	a.Model.Eval(x, u, dx, y)
	for i := range a.Terms {
		t := &a.Terms[i]
		dx[t.state] += t.Shift * t.size / a.states[t.state].Memory
	}
}

// Unwrap returns the model as it was.
func (a *Adapter) Unwrap() furnace.Model { return a.Model }

// Step takes the observer's state, and the lumped actuators' positions.
func (a *Adapter) Step(state, positions []float64, fault bool) {
	period := a.furnace.Period
	a.calm = min(a.calm+period, thawTime)
	if fault {
		a.calm = 0
	}
	a.Learning = a.On && a.calm >= thawTime
	if !a.Learning {
		a.startBatch()
		return
	}
	a.batch, a.fed = a.batch+period, a.fed+period*positions[a.feed]/a.furnace.Actuators[a.feed].Nominal
	for i := range a.Terms {
		t := &a.Terms[i]
		t.sum += period * (state[t.state] - a.states[t.state].Nominal) / t.size
	}
	if a.batch < batchTime {
		return
	}
	if a.fed >= leastFeed*a.batch {
		a.learn()
	}
	a.startBatch()
}

func (a *Adapter) startBatch() {
	a.batch, a.fed = 0, 0
	for i := range a.Terms {
		a.Terms[i].sum = 0
	}
}

func (a *Adapter) learn() {
	due := false
	for i := range a.Terms {
		t := &a.Terms[i]
		t.Mean += batchShare * (t.sum/a.batch - t.Mean)
		due = due || math.Abs(t.wanted()-t.Shift) >= deadBand*t.bound
	}
	if !due {
		return
	}
	a.keepForUndo()
	for i := range a.Terms {
		a.Terms[i].Shift = a.Terms[i].wanted()
	}
}

// Bound is how far the term may shift either way, in its unit.
func (t *Term) Bound() float64 { return t.bound }

func (t *Term) wanted() float64 { return t.within(trusted * t.Mean) }

func (t *Term) within(shift float64) float64 { return min(max(shift, -t.bound), t.bound) }

func (a *Adapter) keepForUndo() {
	a.undoable, a.Changes = min(a.undoable+1, Undoable), a.Changes+1
	for i := range a.Terms {
		t := &a.Terms[i]
		copy(t.Earlier[1:], t.Earlier[:])
		t.Earlier[0] = t.Shift
	}
}

// Kept counts the changes that can be undone.
func (a *Adapter) Kept() int { return a.undoable }

// Undo takes the last change back, and what led to it. It reports false if none is kept.
func (a *Adapter) Undo() bool {
	if a.undoable == 0 {
		return false
	}
	a.undoable, a.Changes = a.undoable-1, a.Changes+1
	for i := range a.Terms {
		t := &a.Terms[i]
		t.Shift, t.Mean = t.Earlier[0], t.Earlier[0]/trusted
		copy(t.Earlier[:], t.Earlier[1:])
	}
	a.startBatch()
	return true
}

// Forget goes back to the model's own values, as after an overhaul. That can be undone too.
func (a *Adapter) Forget() {
	a.keepForUndo()
	for i := range a.Terms {
		a.Terms[i].Shift, a.Terms[i].Mean = 0, 0
	}
	a.startBatch()
}
