// Package mqtt is the controller's side of MQTT: it publishes the cycle's
// records, its alarms and its status, and takes commands.
//
// Records become messages in a spool at once, whatever the broker does. A
// sender takes them from there, live ones before the backlog, and lets go of
// each only when the broker has acknowledged it. So an absent or stalled broker
// costs room in the spool, and neither memory nor the cycle's time.
package mqtt

import (
	"context"
	"crypto/rand"
	"log/slog"
	"strings"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/store/spool"
	"stoker/loops"
)

// The topics, under stoker/LINE/.
const (
	statusTopic    = "status"
	telemetryTopic = "telemetry"
	alarmTopic     = "alarm"
	commandTopic   = "command"
	replyTopic     = "reply"
)

const closeDeadline = 3 * time.Second

// Source gives the cycle's records in order, without waiting.
type Source interface {
	Next(into *cycle.Record) bool
	Lost() uint64 // records that Next came too late for
}

// Line describes the controller that publishes.
type Line struct {
	Name       string // its topics are under stoker/Name/
	Version    string
	Period     time.Duration // plant time of one cycle
	Columns    []cycle.Column
	Alarms     []loops.Alarm
	SpoolDir   string // "" to spool in memory alone
	Dispatcher *command.Dispatcher
}

// State is how publishing is going.
type State struct {
	Connected    bool   `json:"connected"`
	Problem      string `json:"problem,omitempty"`       // why it is not connected
	Published    uint64 `json:"published"`               // telemetry messages that the broker acknowledged
	Spooled      uint64 `json:"spooled"`                 // messages that wait for the broker
	Dropped      uint64 `json:"dropped"`                 // messages that the spool gave up: it was full, or they were damaged
	Lost         uint64 `json:"lost"`                    // cycles overwritten before they reached the spool
	SpoolProblem string `json:"spool_problem,omitempty"` // why the spool cannot use the disk
}

// Publisher publishes from goroutines of its own, until Close.
type Publisher struct {
	settings Settings
	prefix   string
	version  string
	encoder  encoder
	log      *slog.Logger
	spool    *spool.Spool
	intake   *intake
	inbox    *inbox

	connected atomic.Bool
	problem   atomic.Pointer[string]
	published atomic.Uint64
	reply     []byte // taken from the inbox, and not yet acknowledged

	closing  chan struct{} // closed to ask for the last records
	finished chan struct{} // closed once they are in the spool
	abort    context.CancelFunc
	done     chan struct{}
	reported chan struct{}
}

// Start starts publishing. It does not wait for the broker, and keeps trying
// one that is away.
func Start(s Settings, line Line, source Source, log *slog.Logger) *Publisher {
	if s.ClientID == "" {
		s.ClientID = "stoker-" + line.Name
	}
	ctx, abort := context.WithCancel(context.Background())
	p := &Publisher{
		settings: s,
		prefix:   "stoker/" + line.Name + "/",
		version:  line.Version,
		encoder:  newEncoder(strings.ToLower(rand.Text()[:12]), line.Columns, line.Alarms),
		log:      log.With("broker", s.Address()),
		spool:    spool.Open(line.SpoolDir, s.SpoolSize),
		inbox:    newInbox(line.Dispatcher),
		closing:  make(chan struct{}),
		finished: make(chan struct{}),
		abort:    abort,
		done:     make(chan struct{}),
		reported: make(chan struct{}),
	}
	p.intake = &intake{
		source: source, spool: p.spool, encoder: p.encoder, done: make(chan struct{}),
		detector: cycle.NewChangeDetector(nil, line.Alarms),
		every:    max(1, uint64(s.Period.Round(line.Period)/line.Period)),
	}
	p.problem.Store(new(""))
	go p.intake.run(p.closing)
	go p.inbox.run(p.closing)
	go p.report()
	go p.run(ctx)
	return p
}

// Publish sends payload to a topic under the line's, by way of the spool. It never waits.
func (p *Publisher) Publish(topic string, payload []byte) {
	p.spool.Add(spool.Message{Topic: topic, Payload: payload})
}

// State may be called from any goroutine but the cycle's.
func (p *Publisher) State() State {
	stats := p.spool.Stats()
	return State{
		Connected: p.connected.Load(), Problem: *p.problem.Load(), Published: p.published.Load(),
		Spooled: stats.Waiting, Dropped: stats.Dropped, Lost: p.intake.source.Lost(), SpoolProblem: stats.Problem,
	}
}

// Report notes the spool's faults. The cycle may call it.
func (p *Publisher) Report(t *loops.ServiceFaults) {
	t.SpoolFailed, t.SpoolFull = p.spool.Failing(), p.spool.Full()
}

// Close gives the broker a few seconds for the remaining messages and the
// offline status. What it does not take stays in the spool. Close the dispatcher first.
func (p *Publisher) Close() {
	close(p.closing)
	<-p.intake.done
	<-p.inbox.done
	close(p.finished)
	select {
	case <-p.done:
	case <-time.After(closeDeadline):
		p.log.Warn("the broker did not take the last records in time")
	}
	p.abort()
	if err := p.spool.Close(); err != nil {
		p.log.Error("the spool could not be saved", "error", err)
	}
	<-p.reported
}
