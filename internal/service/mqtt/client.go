package mqtt

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/store/spool"
	"stoker/loops"
)

const (
	firstRetry    = 250 * time.Millisecond
	slowestRetry  = 5 * time.Second
	closeDeadline = 3 * time.Second

	// A broker that hangs up this soon, so many times in a row, objects to something.
	briefSession  = 3 * slowestRetry
	briefSessions = 3

	// After so many failed attempts, an older broker may have taken the place of one that spoke MQTT 5.
	version5Attempts = 3
)

// ErrRefused is for an application that ends its session because the broker refuses something.
var ErrRefused = errors.New("the broker refuses a topic")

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

// Application is what a Client speaks over MQTT: the JSON topics, or Sparkplug.
type Application interface {
	// Encode is given each record, on a goroutine of its own, and adds messages to
	// the spool, which copies them. due is set where the period asks for the values.
	Encode(r *cycle.Record, due bool, add func(spool.Message))
	// Will is that of the next connection.
	Will() Message
	// Serve works on a new connection. It returns nil once the client closes.
	Serve(s *Session) error
}

// State is how publishing is going.
type State struct {
	Connected    bool   `json:"connected"`
	Problem      string `json:"problem,omitempty"`       // why it is not connected
	Refusal      string `json:"refusal,omitempty"`       // what the broker refuses, and why
	Published    uint64 `json:"published"`               // telemetry messages that the broker acknowledged
	Spooled      uint64 `json:"spooled"`                 // messages that wait for the broker
	Dropped      uint64 `json:"dropped"`                 // messages that the spool gave up: it was full, or they were damaged
	Lost         uint64 `json:"lost"`                    // cycles overwritten before they reached the spool, as in a very fast simulation
	SpoolProblem string `json:"spool_problem,omitempty"` // why the spool cannot use the disk
}

// Client keeps an application connected and its messages spooled, from goroutines of its own, until Close.
type Client struct {
	settings Settings
	overlap  time.Duration
	log      *slog.Logger
	spool    *spool.Spool
	intake   *intake
	inbox    *inbox

	connected atomic.Bool
	problem   atomic.Pointer[string]
	published atomic.Uint64
	refusals  refusals

	// These belong to the goroutine that connects.
	reply           []byte // taken from the inbox, and not yet acknowledged
	expect5         int    // attempts for which the broker is still taken to speak MQTT 5
	reached         bool   // the broker, in this run
	hangUps         int    // in a row
	blocked         blocklist
	recent          []parcel // delivered, oldest first
	recentBytes     int
	unreadable      string // the topic whose read-back made the broker hang up on the last link
	writeOnly       bool   // that happened on two links in a row, so nothing is read back
	warnedUnchecked bool

	closing  chan struct{} // closed to ask for the last records
	finished chan struct{} // closed once they are in the spool
	abort    context.CancelFunc
	done     chan struct{}
	reported chan struct{}
}

// NewClient returns a client that is yet to Start. When a session fails, what
// it delivered in its last overlap is spooled again.
func NewClient(s Settings, line Line, source Source, overlap time.Duration, log *slog.Logger) *Client {
	c := &Client{
		settings: s, overlap: overlap, log: log.With("broker", s.Address()),
		spool: spool.Open(line.SpoolDir, s.SpoolSize), inbox: newInbox(line.Dispatcher), blocked: blocklist{},
		closing: make(chan struct{}), finished: make(chan struct{}), done: make(chan struct{}), reported: make(chan struct{}),
	}
	c.intake = &intake{source: source, spool: c.spool, every: s.every(line.Period), done: make(chan struct{})}
	c.refusals.byWhat = map[string]*refusal{}
	c.problem.Store(new(""))
	return c
}

// Start does not wait for the broker, and keeps trying one that is away.
func (c *Client) Start(app Application) {
	ctx, abort := context.WithCancel(context.Background())
	c.abort = abort
	go c.intake.run(app, c.closing)
	go c.inbox.run(c.closing)
	go c.report()
	go c.run(ctx, app)
}

// run connects again and again, ever more slowly while connections do not last.
func (c *Client) run(ctx context.Context, app Application) {
	defer close(c.done)
	last, warned := false, false
	for retry := firstRetry; ; retry = min(2*retry, slowestRetry) {
		began := time.Now()
		err := c.connectAndServe(ctx, app)
		if err == nil || last || ctx.Err() != nil {
			return
		}
		if c.connected.Swap(false) {
			warned = false
			if time.Since(began) > slowestRetry {
				retry = firstRetry
			}
		}
		c.spool.Offline()
		c.problem.Store(new(err.Error()))
		loggedAsRefusal := errors.Is(err, ErrRefused) || c.hangUps > 0 && c.refusals.standing.Load()
		if !warned && !loggedAsRefusal { // once, however many attempts the outage lasts
			warned = true
			c.log.Warn("no connection to the broker; control goes on, and so do the attempts", "error", err)
		}
		wait := retry
		if errors.Is(err, ErrRefused) {
			wait = c.settings.retryInterval()
		}
		// A broker that has restarted may have kept the status and lost the will, so it gets a last attempt.
		last = closesWithin(c.finished, wait)
		if last && !c.reached {
			return
		}
	}
}

// connectAndServe returns nil once the client has closed cleanly.
func (c *Client) connectAndServe(ctx context.Context, app Application) error {
	l, err := dial(ctx, c.settings, app.Will(), c.expect5 > 0)
	if refused, is := errors.AsType[connectionRefused](err); is && refused.why != serverUnavailable && refused.why != serverBusy {
		c.refusals.note(theConnection, refused.why.String())
	}
	if err != nil {
		c.hangUps, c.expect5 = 0, max(0, c.expect5-1)
		return err
	}
	defer l.drop()
	l.blocked, l.writeOnly = c.blocked, c.writeOnly
	c.reached = true
	if l.wire.version5 {
		c.expect5 = version5Attempts
	}
	c.refusals.note(theConnection, "")
	s := &Session{Client: c, link: l, pace: newPace(l.roundTrip, c.settings.BacklogRate), began: time.Now()}
	s.Resume()
	err = app.Serve(s)
	if err == nil {
		return nil
	}
	s.Repeat()
	c.writeOnly = c.writeOnly || l.unreadable != "" && l.unreadable == c.unreadable
	c.unreadable = l.unreadable
	return c.diagnose(err, time.Since(s.began))
}

// diagnose adds the likely causes to the error of a session that the broker has ended early.
func (c *Client) diagnose(err error, lasted time.Duration) error {
	if lasted > briefSession || !isHangUp(err) {
		c.hangUps = 0
		return err
	}
	if _, told := errors.AsType[disconnected](err); !told {
		err = fmt.Errorf("the broker hung up soon after connecting; it may deny the topic, limit the packet size (set max_packet_size), "+
			"or have another client with this client_id: %w", err)
	}
	c.hangUps++
	if c.hangUps >= briefSessions && len(c.blocked) == 0 { // a blocked topic has its own refusal
		c.refusals.note(theSession, err.Error())
	}
	return err
}

// State may be called from any goroutine but the cycle's.
func (c *Client) State() State {
	stats := c.spool.Stats()
	return State{
		Connected: c.connected.Load(), Problem: *c.problem.Load(), Refusal: c.refusals.String(), Published: c.published.Load(),
		Spooled: stats.Waiting, Dropped: stats.Dropped, Lost: c.intake.source.Lost(), SpoolProblem: stats.Problem,
	}
}

// Report adds the client's faults. The cycle may call it.
func (c *Client) Report(t *loops.ServiceFaults) {
	t.SpoolFailed = t.SpoolFailed || c.spool.Failing()
	t.SpoolFull = t.SpoolFull || c.spool.Full()
	t.BrokerRefuses = t.BrokerRefuses || c.refusals.standing.Load()
}

// Close gives the broker a few seconds for the remaining messages and the
// farewell. What it does not take stays in the spool. Close the dispatcher first.
func (c *Client) Close() {
	close(c.closing)
	<-c.intake.done
	<-c.inbox.done
	close(c.finished)
	select {
	case <-c.done:
	case <-time.After(closeDeadline):
		c.log.Warn("the broker did not take the last records in time")
	}
	c.abort()
	select {
	case <-c.done: // and has put its overlap back
	case <-time.After(roundTime):
	}
	if err := c.spool.Close(); err != nil {
		c.log.Error("the spool could not be saved", "error", err)
	}
	<-c.reported
}
