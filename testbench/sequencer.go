package testbench

import (
	"slices"

	"stoker/internal/cycle"
	"stoker/sim"
)

// sequencer applies a scenario's events when they are due, and keeps the
// setpoints that the plant is scored against.
type sequencer struct {
	plant    *sim.Plant
	targets  []target
	shifts   []ramp // by disturbance, from its usual mean
	pending  []event
	requests []cycle.Request
	restart  bool // stoker is to start again at this moment
}

// target is the trajectory of one setpoint.
type target struct {
	setpoint // as the run began
	ramp
	wired bool // the plant hands it to the controller, so no operator asks for it
}

// ramp is a value on its way to another.
type ramp struct {
	now, from, to float64
	start, over   int // s
}

func (r *ramp) aim(to float64, start, over int) {
	r.from, r.to, r.start, r.over = r.now, to, start, over
}

// advance reports whether the value changed.
func (r *ramp) advance(now int) bool {
	before := r.now
	r.now = r.to
	if elapsed := now - r.start; r.over > 0 && elapsed < r.over {
		r.now = r.from + (r.to-r.from)*float64(elapsed)/float64(r.over)
	}
	return r.now != before
}

func newSequencer(plant *sim.Plant, held []setpoint, events []event) *sequencer {
	q := &sequencer{plant: plant, shifts: make([]ramp, len(plant.Disturbances())), pending: events, requests: make([]cycle.Request, 0, len(events))}
	for _, sp := range held {
		q.targets = append(q.targets, target{setpoint: sp, ramp: ramp{now: sp.value, to: sp.value}})
		plant.Instruct(sp.name, sp.value)
	}
	return q
}

// advance brings the scenario up to a moment, and returns what the operator
// asks of the controller at that moment. What one cycle cannot take waits for the next.
func (q *sequencer) advance(now int) ([]cycle.Request, error) {
	for i := range q.targets {
		if t := &q.targets[i]; t.advance(now) {
			q.plant.Instruct(t.name, t.now)
		}
	}
	q.requests, q.restart = q.requests[:0], false
	for len(q.pending) > 0 && q.pending[0].at <= now && len(q.requests) < cycle.MaxRequests {
		next := q.pending[0]
		q.pending = q.pending[1:]
		if err := q.apply(next); err != nil {
			return nil, err
		}
	}
	for i, d := range q.plant.Disturbances() {
		if shift := &q.shifts[i]; shift.advance(now) {
			if err := q.plant.SetMean(d.Name, d.Mean+shift.now); err != nil {
				return nil, err
			}
		}
	}
	return q.requests, nil
}

func (q *sequencer) apply(e event) error {
	switch e.do {
	case scaleSetpoint:
		t := q.target(e.name)
		t.aim(e.value*t.value, e.at, e.over)
		if !t.wired {
			q.requests = append(q.requests, cycle.Request{Action: cycle.SetSetpoint, Name: e.name, Value: t.to, Ramp: float64(e.over)})
		}
	case setManual:
		q.plant.Instruct(e.name, e.value)
		q.requests = append(q.requests, cycle.Request{Action: cycle.SetManual, Name: e.name, Value: e.value})
	case order:
		if e.name == restartOrder {
			q.restart = true
		} else {
			q.requests = append(q.requests, orderRequest(e.name))
		}
	case startFault:
		return q.plant.StartFault(e.fault)
	case endFault:
		q.plant.EndFault(e.fault)
	case setMean:
		return q.plant.SetMean(e.name, e.value)
	case shiftMean:
		i := slices.IndexFunc(q.plant.Disturbances(), func(d sim.Disturbance) bool { return d.Name == e.name })
		q.shifts[i].aim(e.value, e.at, e.over)
	case drawSteam:
		q.plant.SetSteamDraw(e.value)
	}
	return nil
}

func (q *sequencer) target(name string) *target {
	return &q.targets[slices.IndexFunc(q.targets, func(t target) bool { return t.name == name })]
}
