package testbench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"stoker/internal/cycle"
	"stoker/loops"
	"stoker/sim"
)

// The orders that are not modes.
const (
	resetOrder   = "reset"
	restartOrder = "restart" // stoker starts again at once, from its saved state
)

// Order is an operator's request during a trial.
type Order struct {
	What string        // a mode, "reset" or "restart"
	At   time.Duration // from the end of the warm-up
}

// ParseOrder reads WHAT@TIME, such as manual@30m.
func ParseOrder(text string) (Order, error) {
	what, when, timed := strings.Cut(text, "@")
	if _, isMode := loops.ParseMode(what); !timed || !isMode && what != resetOrder && what != restartOrder {
		return Order{}, fmt.Errorf("order %q: write one of the modes %v, %s or %s, and a time, such as manual@30m", text, loops.Modes(), resetOrder, restartOrder)
	}
	at, err := sim.ParseTime(when)
	if err != nil {
		return Order{}, fmt.Errorf("order %q: %w", text, err)
	}
	return Order{what, at}, nil
}

// String is the inverse of ParseOrder.
func (o Order) String() string { return o.What + "@" + o.At.String() }

func orderRequest(what string) cycle.Request {
	if what == resetOrder {
		return cycle.Request{Action: cycle.Reset}
	}
	return cycle.Request{Action: cycle.SetMode, Name: what}
}

// schedule merges faults and orders into a scenario's events.
func schedule(p *sim.Plant, events []event, faults []sim.Fault, orders []Order) ([]event, error) {
	events = slices.Clone(events)
	for _, f := range faults {
		if err := p.CheckFault(f); err != nil {
			return nil, err
		}
		events = append(events, event{at: inSeconds(f.Start), do: startFault, fault: f})
		if f.Length > 0 {
			events = append(events, event{at: inSeconds(f.Start + f.Length), do: endFault, fault: f})
		}
	}
	for _, o := range orders {
		events = append(events, event{at: inSeconds(o.At), do: order, name: o.What})
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.at, b.at) })
	return events, nil
}

func inSeconds(d time.Duration) int { return int(d / time.Second) }
