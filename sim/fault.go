package sim

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"stoker/hal"
)

// FaultKind says how something fails.
type FaultKind string

// The kinds of fault, by what they befall.
const (
	Open     FaultKind = "open"     // a sensor reads NaN
	Frozen   FaultKind = "frozen"   // a sensor keeps its reading
	Drifting FaultKind = "drifting" // a sensor's error grows by Size a minute
	Spiking  FaultKind = "spiking"  // a sensor is off by Size for one second in thirty
	// An O2 analyser draws air and then a gas of 2 %, for 150 s each.
	Calibrating FaultKind = "calibrating"
	Plugged     FaultKind = "plugged" // a sensor keeps its noise, but lags by an hour
	Stuck       FaultKind = "stuck"   // an actuator stays where it is
	Blocked     FaultKind = "blocked" // the chute delivers nothing, while the feeder runs on
	Silent      FaultKind = "silent"  // the bus carries nothing
	Off         FaultKind = "off"     // Enable
	On          FaultKind = "on"      // a switch that restrains the controller
)

// Bus is the target of a Silent fault.
const Bus = "bus"

// Chute is the target of a Blocked fault.
const Chute = "chute"

// Fault is something that goes wrong with a plant.
type Fault struct {
	Target string // a sensor, an actuator, a switch, Chute or Bus
	Kind   FaultKind
	Size   float64 // in the sensor's unit; 0 for 1 % of its steady reading in a drift, and 50 % in a spike

	// For whoever schedules the fault, in whole seconds. Length 0 is for good.
	Start, Length time.Duration
}

// ParseFault reads TARGET:KIND[=SIZE][@START[+LENGTH]], such as o2:frozen@30m+10m.
// Whether a plant can have that fault is for [Plant.CheckFault] to say.
func ParseFault(text string) (Fault, error) {
	f, err := parseFault(text)
	if err != nil {
		return Fault{}, fmt.Errorf("fault %q: %w", text, err)
	}
	return f, nil
}

func parseFault(text string) (f Fault, err error) {
	what, when, timed := strings.Cut(text, "@")
	what, size, sized := strings.Cut(what, "=")
	target, kind, _ := strings.Cut(what, ":")
	if f.Target, f.Kind = target, FaultKind(kind); target == "" || kind == "" {
		return f, fmt.Errorf("write TARGET:KIND[=SIZE][@START[+LENGTH]], such as o2:%s@30m+10m", Frozen)
	}
	if sized {
		if f.Size, err = strconv.ParseFloat(size, 64); err != nil || f.Size == 0 {
			return f, fmt.Errorf("the size must be a number other than 0, not %q", size)
		}
	}
	if !timed {
		return f, nil
	}
	start, length, ends := strings.Cut(when, "+")
	if f.Start, err = ParseTime(start); err != nil || !ends {
		return f, err
	}
	if f.Length, err = ParseTime(length); err == nil && f.Length == 0 {
		err = fmt.Errorf("a length of %s is no fault; leave it out for one that stays", length)
	}
	return f, err
}

// ParseTime reads a plant time, such as 1h30m.
func ParseTime(text string) (time.Duration, error) {
	const longest = 10 * 365 * 24 * time.Hour // the sum of two fits a 32-bit count of seconds
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d > longest || d%time.Second != 0 {
		return 0, fmt.Errorf("a time is whole seconds from 0 to ten years, such as 90s or 1h30m, not %q", text)
	}
	return d, nil
}

// String is the inverse of ParseFault.
func (f Fault) String() string {
	text := f.Target + ":" + string(f.Kind)
	if f.Size != 0 {
		text += "=" + strconv.FormatFloat(f.Size, 'g', -1, 64)
	}
	if f.Start != 0 || f.Length != 0 {
		text += "@" + brief(f.Start)
	}
	if f.Length != 0 {
		text += "+" + brief(f.Length)
	}
	return text
}

// brief writes 1h and 30m for 1h0m0s and 30m0s.
func brief(d time.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

// Sized reports whether a fault of this kind has a size.
func (k FaultKind) Sized() bool { return k == Drifting || k == Spiking }

// PossibleFaults lists every target of the plant with every kind that it can have.
func (p *Plant) PossibleFaults() []Fault {
	var all []Fault
	add := func(target string, kinds ...FaultKind) {
		for _, kind := range kinds {
			all = append(all, Fault{Target: target, Kind: kind})
		}
	}
	for i, s := range p.Sensors() {
		add(s.Name, Open, Frozen, Drifting, Spiking, Plugged)
		if p.isAnalyser(i) {
			add(s.Name, Calibrating)
		}
	}
	for _, a := range p.Actuators() {
		add(a.Name, Stuck)
	}
	add(Chute, Blocked)
	add(Bus, Silent)
	add(hal.Enable, Off)
	for _, name := range switchNames[1:] {
		add(name, On)
	}
	return all
}

// CheckFault says why the plant cannot have a fault, if it cannot.
func (p *Plant) CheckFault(f Fault) error {
	var targets, kinds []string
	for _, possible := range p.PossibleFaults() {
		targets = append(targets, possible.Target)
		if possible.Target == f.Target {
			kinds = append(kinds, string(possible.Kind))
		}
	}
	switch {
	case kinds == nil:
		return fmt.Errorf("fault %s: the %s plant has no %q; it has %s", f, p.Name(), f.Target, strings.Join(slices.Compact(targets), ", "))
	case !slices.Contains(kinds, string(f.Kind)):
		return fmt.Errorf("fault %s: %s can be %s", f, f.Target, strings.Join(kinds, ", "))
	case f.Size != 0 && !f.Kind.Sized():
		return fmt.Errorf("fault %s: only %s and %s take a size", f, Drifting, Spiking)
	case math.IsNaN(f.Size) || math.IsInf(f.Size, 0):
		return fmt.Errorf("fault %s: the size must be finite", f)
	}
	return nil
}
