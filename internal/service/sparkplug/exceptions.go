package sparkplug

import (
	"math"
	"slices"
	"sync"

	"stoker/internal/cycle"
)

// exceptions turns records into reports of what has changed.
//
// A report is a payload, as it lies in the spool. Its metrics have names, so
// that it outlives a change to the site, and no time of their own. Its uuid is
// that of the run, and its seq counts the run's reports. The spool's
// version stands for this format too, and must rise if it changes.
type exceptions struct {
	tags     tags
	run      string
	deadband float64 // as a share of the reported value
	report   []byte

	mu       sync.Mutex
	now      snapshot
	reported []sample
	owed     []bool // a snapshot has shown the host something else
}

// snapshot is the tags as of the latest record.
type snapshot struct {
	samples []sample
	time    uint64
	reports uint64 // up to that record
}

func newExceptions(ts tags, run string, deadband float64) *exceptions {
	n := len(ts.list)
	return &exceptions{
		tags: ts, run: run, deadband: deadband,
		now: snapshot{samples: make([]sample, n)}, reported: make([]sample, n), owed: slices.Repeat([]bool{true}, n),
	}
}

// next returns a record's report, which is valid until the next call, or nil if nothing has changed.
func (e *exceptions) next(r *cycle.Record, due bool) []byte {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.now.time, e.report = uint64(r.Time.UnixMilli()), e.report[:0]
	counter := e.tags.byName[cycleName]
	for i := range e.tags.list {
		t := &e.tags.list[i]
		e.now.samples[i] = t.read(r)
		if i != counter && (due || !t.sampled || e.now.reports == 0) && (e.owed[i] || e.differs(t, e.reported[i], e.now.samples[i])) {
			e.add(i)
		}
	}
	if len(e.report) == 0 {
		return nil
	}
	e.add(counter)
	e.now.reports++
	e.report = appendBytes(appendVarint(appendVarint(e.report, payloadTime, e.now.time), payloadSeq, e.now.reports), payloadUUID, e.run)
	return e.report
}

func (e *exceptions) differs(t *tag, was, is sample) bool {
	if t.dataType == typeFloat && t.action == "" && was.form == number && is.form == number && was.quality == is.quality {
		return math.Abs(is.number-was.number) > e.deadband*math.Abs(was.number)
	}
	return was != is
}

// add leaves out a quality that stays good.
func (e *exceptions) add(i int) {
	t, s := &e.tags.list[i], e.now.samples[i]
	m := metric{name: t.name, dataType: t.dataType, value: s.value}
	if s.quality != good || e.reported[i].quality != good || e.owed[i] {
		m.properties = s.quality
	}
	e.report = m.appendTo(e.report)
	e.reported[i], e.owed[i] = s, false
}

// started reports whether there has been a record.
func (e *exceptions) started() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.now.reports > 0
}

// snapshot is for the host to be shown, so later reports allow for it.
func (e *exceptions) snapshot() snapshot {
	e.mu.Lock()
	defer e.mu.Unlock()
	for i, s := range e.now.samples {
		e.owed[i] = e.owed[i] || s != e.reported[i]
	}
	copied := e.now
	copied.samples = slices.Clone(copied.samples)
	return copied
}
