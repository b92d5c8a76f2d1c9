// Package rig serves a simulated plant as a Modbus device, so that a gateway
// can be tried on the bench over its real bus.
//
// The rig stands in for the plant's PLC, as unit 1. Addresses count from 0, and
// signals are float32 in ABCD order, in the order that the plant lists them:
//
//	input registers 0, 2, …      sensors
//	input registers 100, 102, …  actuator positions
//	holding registers 0, 2, …    actuator commands, at first the positions
//	holding register 100         heartbeat: a count that a controller keeps changing
//	discrete input 0             Enable
//	discrete inputs 1, 2, 3      feed stop, burner unavailable, draught limit
//
// A plant with a PLC follows the commands only while the heartbeat changes.
// Commands drive a built-in plant with or without one, so that a person can
// move an actuator with any Modbus tool; when a heartbeat stops, the rig says
// so and the actuators hold their last commands.
package rig

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"stoker/sim"
)

// Unit is the rig's Modbus address.
const Unit = 1

// maxSpeed is the most plant seconds that a rig runs in a wall second.
const maxSpeed = 10000

const (
	// A heartbeat has stopped when it has rested for both of these.
	restSeconds = 5 // of the plant
	restWall    = 2 * time.Second

	minTick = time.Millisecond
)

// Options says how a rig runs. The functions may be nil, and are called from
// one goroutine at a time.
type Options struct {
	Speed float64 // plant seconds a wall second
	// BeforeStep may disturb the plant ahead of each second, counted from 0.
	BeforeStep func(second int)
	// Notify is told, in a sentence, when the heartbeat or the port comes or goes.
	Notify func(event string)
}

// Control says who drives the plant.
type Control uint8

// A rig starts Waiting.
const (
	Waiting Control = iota // no heartbeat yet
	Driven                 // the heartbeat is changing
	Holding                // it has stopped
)

func (c Control) String() string { return [...]string{"waiting", "driven", "holding"}[c] }

// Status is a rig at one moment.
type Status struct {
	Second              int // of the plant
	Control             Control
	Requests            int // addressed to the rig so far
	Readings, Positions []float64
}

// Rig is a plant behind its registers. It is safe for concurrent use.
type Rig struct {
	options  Options
	notifyMu sync.Mutex

	mu        sync.Mutex
	plant     *sim.Plant
	second    int
	requests  int
	commands  []byte // the holding registers from 0, as on the wire
	heartbeat [2]byte
	control   Control
	beatAt    time.Time
	beatOn    int // the plant's second at beatAt
}

// New takes over a plant, which only Options.BeforeStep may touch from then
// on, but for starting and ending its faults.
func New(plant *sim.Plant, options Options) (*Rig, error) {
	if !(options.Speed > 0 && options.Speed <= maxSpeed) {
		return nil, fmt.Errorf("speed %g: must be above 0 and at most %d", options.Speed, maxSpeed)
	}
	if n := max(len(plant.Sensors()), len(plant.Actuators())); n > mostSignals {
		return nil, fmt.Errorf("the rig has registers for %d sensors and as many actuators, not for %d", mostSignals, n)
	}
	return &Rig{options: options, plant: plant, commands: appendFloats(nil, plant.Positions())}, nil
}

// Run advances the plant and answers requests on port until ctx ends, and then
// closes the port.
func (r *Rig) Run(ctx context.Context, port Port) {
	var server sync.WaitGroup
	defer server.Wait()
	server.Go(func() { port.serve(ctx, r) })

	speed := r.options.Speed
	ticker := time.NewTicker(max(time.Duration(min(1/speed, 1)*float64(time.Second)), minTick))
	defer ticker.Stop()
	start, told := time.Now(), Waiting
	for done := 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		due := int(time.Since(start).Seconds()*speed + 0.01) // a tick may come a hair early
		// After a suspension, no more than a wall second is made up for.
		for done = max(done, due-int(speed)-1); done < due; done++ {
			r.step()
		}
		if control := r.watchHeartbeat(time.Now()); control != told {
			told = control
			r.notify(r.describe(control))
		}
	}
}

func (r *Rig) describe(change Control) string {
	switch {
	case change == Driven:
		return "heartbeat seen: a controller drives the plant"
	case r.plant.PLC() != "":
		return "heartbeat stopped: the PLC drives the plant"
	}
	return "heartbeat stopped: the actuators hold their last commands"
}

// Status returns a copy of the rig's state.
func (r *Rig) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Status{
		Second:    r.second,
		Control:   r.control,
		Requests:  r.requests,
		Readings:  slices.Clone(r.plant.Readings()),
		Positions: slices.Clone(r.plant.Positions()),
	}
}

func (r *Rig) step() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.options.BeforeStep != nil {
		r.options.BeforeStep(r.second)
	}
	r.plant.SetDriven(r.control == Driven)
	r.plant.Step()
	r.second++
}

func (r *Rig) watchHeartbeat(now time.Time) Control {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.control == Driven && r.second-r.beatOn > restSeconds && now.Sub(r.beatAt) > restWall {
		r.control = Holding
	}
	return r.control
}

func (r *Rig) notify(event string) {
	r.notifyMu.Lock()
	defer r.notifyMu.Unlock()
	if r.options.Notify != nil {
		r.options.Notify(event)
	}
}
