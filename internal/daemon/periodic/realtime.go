package periodic

import (
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"time"
)

const (
	// Below shortestRealtimePeriod the loop is a fast simulation, and takes no priority.
	shortestRealtimePeriod = 2 * time.Millisecond

	// spareProcs lets the waking cycle find one of the Go scheduler's
	// processors free, even while a goroutine is busy on every core.
	spareProcs = 2

	// The process gives up its priority, and takes it back, by its share of
	// one core over a window.
	loadWindow              = time.Second
	yieldAbove, resumeBelow = 0.7, 0.3
)

// Realtime is what the loop asks of the kernel, or what it was granted.
type Realtime struct {
	Priority   int  `json:"priority"` // of SCHED_FIFO; 0 for ordinary scheduling
	LockMemory bool `json:"memory_locked"`
}

// kernel is the scheduling and paging of this process.
type kernel interface {
	// schedule gives the calling thread a priority, and the others one to
	// match. Priority 0 returns them all to ordinary scheduling.
	schedule(priority int) error
	lockMemory() error
	unlockMemory()
	cpuTime() time.Duration
}

// privileges holds what the kernel has granted, and keeps it from starving the
// machine. It belongs to the loop's thread, which never waits for the log.
type privileges struct {
	kernel  kernel
	log     *slog.Logger
	wanted  Realtime
	granted Realtime

	yielded, warned       bool
	windowStart, cpuSoFar time.Duration
}

// UseRealtime makes Run ask for priority and locked memory, for the whole
// process. What is refused costs one warning. Call it before Run.
func (l *Loop) UseRealtime(wanted Realtime, log *slog.Logger) {
	if l.Period() < shortestRealtimePeriod && wanted.Priority > 0 {
		log.Info("no real-time priority at this speed, to leave the machine usable")
		wanted.Priority = 0
	}
	if wanted.Priority > 0 {
		runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), runtime.NumCPU()+spareProcs))
	}
	l.privileges = privileges{kernel: host{}, log: log, wanted: wanted}
}

// Realtime returns what was granted. Call it after Run.
func (l *Loop) Realtime() Realtime { return l.privileges.granted }

func (p *privileges) acquire(c clock) {
	var refused []string
	if p.wanted.LockMemory {
		err := p.kernel.lockMemory()
		p.granted.LockMemory = err == nil
		if err != nil {
			refused = append(refused, fmt.Sprintf("locked memory (%v)", err))
		}
	}
	if p.wanted.Priority > 0 {
		if err := p.kernel.schedule(p.wanted.Priority); err != nil {
			refused = append(refused, fmt.Sprintf("real-time priority (%v)", err))
		} else {
			p.granted.Priority = p.wanted.Priority
			p.windowStart, p.cpuSoFar = c.now(), p.kernel.cpuTime()
		}
	}
	if refused != nil {
		p.log.Warn("cycles may be late on a busy machine", "refused", strings.Join(refused, ", "), "remedy", remedy) // no cycle has run yet
	}
}

// review follows each cycle.
func (p *privileges) review(now time.Duration) {
	if p.granted.Priority == 0 || now-p.windowStart < loadWindow {
		return
	}
	cpu := p.kernel.cpuTime()
	share := float64(cpu-p.cpuSoFar) / float64(now-p.windowStart)
	p.windowStart, p.cpuSoFar = now, cpu
	switch {
	case !p.yielded && share > yieldAbove:
		p.yielded = p.kernel.schedule(0) == nil
		if !p.warned {
			p.warned = true
			go p.log.Warn("real-time priority is given up whenever stoker needs most of a core", "percent", int(100*share))
		}
	case p.yielded && share < resumeBelow:
		p.yielded = p.kernel.schedule(p.granted.Priority) != nil
	}
}

func (p *privileges) release() {
	if p.granted.Priority > 0 {
		_ = p.kernel.schedule(0) // lowering needs no permission
	}
	if p.granted.LockMemory {
		p.kernel.unlockMemory()
	}
}
