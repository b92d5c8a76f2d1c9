package sim

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"stoker/hal"
	"stoker/internal/furnace"
)

const (
	spikeEvery = 30   // s
	pluggedLag = 3600 // s
	gasTime    = 150  // s for each calibration gas
	// The usual sizes, as shares of the sensor's reading in the steady state.
	usualDrift = 0.01 // a minute
	usualSpike = 0.5
)

// calibrationGases are in % of O2.
var calibrationGases = [...]float64{20.9, 2}

// switchNames is the order of Plant.Switches.
var switchNames = [...]string{hal.Enable, hal.FeedStop, hal.BurnerUnavailable, hal.DraughtLimit}

// failure is a fault at work. Only Step touches its age and what it holds.
type failure struct {
	Fault
	index int // of the sensor, actuator or switch
	age   int // s
	held  float64
}

// failures holds the faults in force. A change replaces the whole list, so
// that Step takes no lock.
type failures struct {
	changing sync.Mutex
	list     atomic.Pointer[[]*failure]
}

func (all *failures) load() []*failure {
	if list := all.list.Load(); list != nil {
		return *list
	}
	return nil
}

func (all *failures) change(edit func([]*failure) []*failure) {
	all.changing.Lock()
	defer all.changing.Unlock()
	list := edit(slices.Clone(all.load()))
	all.list.Store(&list)
}

// StartFault puts a fault in force from the next step until EndFault, whatever
// its Start and Length. Any goroutine may call it.
func (p *Plant) StartFault(f Fault) error {
	if err := p.CheckFault(f); err != nil {
		return err
	}
	started := &failure{Fault: f, held: math.NaN()}
	switch f.Kind {
	case Stuck:
		started.index = p.design.actuator(f.Target)
	case On, Off:
		started.index = slices.Index(switchNames[:], f.Target)
	case Blocked:
		started.index = slices.IndexFunc(p.Disturbances(), func(d Disturbance) bool { return d.Name == "fill" })
	default:
		started.index = slices.IndexFunc(p.Sensors(), func(s Sensor) bool { return s.Name == f.Target })
	}
	p.failures.change(func(list []*failure) []*failure { return append(list, started) })
	return nil
}

// EndFault ends the oldest fault in force that equals f, if there is one. Any
// goroutine may call it.
func (p *Plant) EndFault(f Fault) {
	p.failures.change(func(list []*failure) []*failure {
		if i := slices.IndexFunc(list, func(other *failure) bool { return other.Fault == f }); i >= 0 {
			return slices.Delete(list, i, i+1)
		}
		return list
	})
}

// Faults lists the faults in force, oldest first. Any goroutine may call it.
func (p *Plant) Faults() []Fault {
	var faults []Fault
	for _, f := range p.failures.load() {
		faults = append(faults, f.Fault)
	}
	return faults
}

// Switches returns Enable, feed stop, burner unavailable and draught limit.
// They are signals only: obeying them is the job of whoever drives.
func (p *Plant) Switches() []bool { return p.switches[:] }

// Silent reports whether the bus to the plant is down.
func (p *Plant) Silent() bool { return p.silent }

func (p *Plant) isAnalyser(sensor int) bool {
	source := p.instruments[sensor].source
	return source != p.nothing() && slices.Contains([]string{furnace.O2, furnace.RecircO2, probedO2}, p.values[source])
}

func isStuck(actuator int, inForce []*failure) bool {
	return slices.ContainsFunc(inForce, func(f *failure) bool { return f.Kind == Stuck && f.index == actuator })
}

// blockChute takes the fill out of this second's waste.
func (p *Plant) blockChute(inForce []*failure) {
	for _, f := range inForce {
		if f.Kind == Blocked {
			p.disturbances[f.index] = 0
		}
	}
}

// applyFaults lays the faults over what a healthy plant would show.
func (p *Plant) applyFaults(inForce []*failure) {
	p.switches, p.silent = [len(switchNames)]bool{true}, false
	for _, f := range inForce {
		switch f.Kind {
		case Open, Frozen, Drifting, Spiking:
			p.readings[f.index] = f.faultyReading(p.readings[f.index], p.instruments[f.index].steady)
		case Plugged, Calibrating:
			p.readings[f.index] += f.samplingError(&p.instruments[f.index])
		case On, Off:
			p.switches[f.index] = f.Kind == On
		case Silent:
			p.silent = true
		}
		f.age++
	}
}

func (f *failure) faultyReading(reading, steady float64) float64 {
	switch f.Kind {
	case Frozen:
		if math.IsNaN(f.held) {
			f.held = reading
		}
		return f.held
	case Drifting:
		return reading + cmp.Or(f.Size, usualDrift*steady)*float64(f.age+1)/60
	case Spiking:
		if f.age%spikeEvery == 0 {
			return reading + cmp.Or(f.Size, usualSpike*steady)
		}
		return reading
	}
	return math.NaN()
}

// samplingError is the error of an instrument that no longer gets a fresh sample of the furnace.
func (f *failure) samplingError(m *instrument) float64 {
	healthy := m.line[m.head]
	if math.IsNaN(f.held) {
		f.held = healthy
	}
	if f.Kind == Plugged {
		f.held += (healthy - f.held) / pluggedLag
	} else {
		f.held += (m.Own(calibrationGases[f.age/gasTime%len(calibrationGases)]) - f.held) * m.approach
	}
	return f.held - healthy
}
