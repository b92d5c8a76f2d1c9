package emissions

import (
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/durable"
)

// Line is what a monitor needs to know of the controller that it listens to.
type Line struct {
	Name      string
	Columns   []cycle.Column
	Period    time.Duration // plant time of one cycle
	LegalTemp float64
	PlantTime bool   // date the records by their cycles: the plant does not run in real time
	StateDir  string // "" keeps nothing
	// Publish is first called after the first Add, and may block.
	Publish func(topic string, payload []byte)
}

// Monitor keeps the averages of a running line.
type Monitor struct {
	line    Line
	log     *slog.Logger
	sampler *sampler
	origin  time.Time // of plant time

	mu      sync.Mutex // never held over the disk or the network
	ledger  *ledger
	outbox  []message // finished, and not yet published
	closing bool

	heading, over atomic.Bool

	writer *durable.Writer
	// These belong to the writer.
	published   []message // in the last write that had any
	publishedAt time.Time
}

// longestOutbox bounds the memory that a hung disk can cost: days of means.
const longestOutbox = 4096

// Start takes up the saved averages, if there are any.
func Start(s Settings, line Line, log *slog.Logger) *Monitor {
	saved := load(line.StateDir, log)
	m := &Monitor{
		line: line, log: log, sampler: newSampler(&s, line.Columns, line.Period),
		ledger: newLedger(&s, line.Period, line.LegalTemp, saved.Books), outbox: saved.Outbox,
	}
	m.writer = durable.StartWriter("the emission averages", durable.Pace{Most: saveInterval}, log, m.flush)
	return m
}

// Add enters a record. Records come in order, from one goroutine.
func (m *Monitor) Add(r *cycle.Record) {
	s := m.sampler.take(r)
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.line.PlantTime {
		s.time = m.plantTime(r)
	}
	for _, finished := range m.ledger.add(s) {
		finished.Line = m.line.Name
		m.outbox = append(m.outbox[max(0, len(m.outbox)+1-longestOutbox):], finished)
	}
	heading, over := m.ledger.alarms()
	m.heading.Store(heading)
	m.over.Store(over)
	if len(m.outbox) > 0 {
		m.writer.Request()
	}
}

// plantTime starts at the wall time, or where an earlier run had got to.
func (m *Monitor) plantTime(r *cycle.Record) time.Time {
	run := time.Duration(r.Cycle) * m.line.Period
	if m.origin.IsZero() {
		first := r.Time.Round(0)
		if next := m.ledger.Clock.Now.Add(m.line.Period); next.After(first) {
			first = next
		}
		m.origin = first.Add(-run)
	}
	return m.origin.Add(run)
}

// Snapshot is safe from any goroutine but the cycle's.
func (m *Monitor) Snapshot() Snapshot {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.ledger.snapshot()
}

// Heading reports whether a running half-hour is heading over its limit. It takes no lock.
func (m *Monitor) Heading() bool { return m.heading.Load() }

// Over reports whether a finished mean is over its limit. It takes no lock.
func (m *Monitor) Over() bool { return m.over.Load() }

// Failing reports whether the last attempt to save failed. It takes no lock.
func (m *Monitor) Failing() bool { return m.writer.Failing() }

// Close publishes and saves what is left, unless the disk hangs.
func (m *Monitor) Close() {
	m.mu.Lock()
	m.closing = true
	m.mu.Unlock()
	m.writer.Request()
	m.writer.Close(closeTimeout)
}
