package command

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"stoker/internal/cycle"
)

// mostIDs bounds the memory that a flood of commands can take.
const mostIDs = 4096

// Origin is where a command came from.
type Origin struct {
	Source string // such as mqtt, sparkplug or panel
	Peer   string // its address, if known
	// Remote commands may be delayed or repeated on their way. They need an id,
	// an expiry, and an action that the site allows.
	Remote bool
	// Retained is the broker's stored copy, sent on subscribing. A client that was
	// connected when it was published gets it once without that flag.
	Retained bool
}

// Reply is what became of a command.
type Reply struct {
	Schema   int    `json:"schema"`
	ID       string `json:"id,omitempty"`
	Accepted bool   `json:"accepted"`
	Reason   string `json:"reason,omitempty"` // of a refusal
}

// Dispatcher takes commands from any goroutine.
type Dispatcher struct {
	settings Settings
	send     func(cycle.Request) error
	audit    *audit
	now      func() time.Time
	stopped  chan struct{}
	pending  sync.WaitGroup

	mu      sync.Mutex
	closed  bool
	serial  uint64
	waiting map[uint64]chan string // for the cycle's refusal, by request
	seen    map[string]time.Time   // the ids of remote commands, with their expiries
}

// Open returns a dispatcher that hands requests to send. It keeps the audit log in
// dir, unless that is "", and repeats it to log. The log's tail tells it which
// commands an earlier run has carried out.
func Open(s Settings, send func(cycle.Request) error, dir string, log *slog.Logger) *Dispatcher {
	d := &Dispatcher{
		settings: s, send: send, now: time.Now, stopped: make(chan struct{}),
		waiting: map[uint64]chan string{}, seen: map[string]time.Time{},
	}
	var earlier []entry
	d.audit, earlier = openAudit(dir, log)
	for _, e := range earlier {
		if e.Outcome == received && e.Command != nil { // admit forgets the old ones: at a boot, the clock may be wrong
			d.seen[e.Command.ID] = e.Command.Expires
		}
	}
	return d
}

// Submit returns once the cycle has answered a command in JSON, or the dispatcher has refused it.
func (d *Dispatcher) Submit(from Origin, payload []byte) Reply {
	c, err := parse(payload)
	e := entry{Source: from.Source, Peer: from.Peer, Command: &c}
	if err != nil {
		e.Command, e.Text = nil, fmt.Sprintf("%.200s", payload)
	}
	if !d.enter() {
		return Reply{schema, c.ID, false, "the controller is stopping"}
	}
	defer d.pending.Done()
	if from.Retained {
		err = errors.New("it was retained by the broker; clear it there, and publish commands without retain")
	}
	if err == nil && from.Remote {
		err = d.admit(&c)
	}
	if err == nil {
		if from.Remote { // on disk first, so that a crash cannot make it act twice
			d.audit.write(e.with(d.now(), received, ""))
		}
		err = d.carryOut(&c)
	}
	if err != nil {
		d.audit.write(e.with(d.now(), refused, err.Error()))
		return Reply{schema, c.ID, false, err.Error()}
	}
	d.audit.write(e.with(d.now(), accepted, ""))
	return Reply{schema, c.ID, true, ""}
}

// Note audits something that does not go through the cycle, such as a trainer's
// fault or a request without the token. refusal is "" if it was done.
func (d *Dispatcher) Note(from Origin, what, refusal string) {
	if !d.enter() {
		return
	}
	defer d.pending.Done()
	outcome := accepted
	if refusal != "" {
		outcome = refused
	}
	d.audit.write(entry{Source: from.Source, Peer: from.Peer, Text: fmt.Sprintf("%.200s", what)}.with(d.now(), outcome, refusal))
}

func (d *Dispatcher) enter() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.closed {
		d.pending.Add(1)
	}
	return !d.closed
}

// admit applies the rules for remote commands, and uses up the id.
func (d *Dispatcher) admit(c *Command) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	now := d.now()
	// Kept well past its expiry, an id outlives a clock that is set back a little.
	maps.DeleteFunc(d.seen, func(_ string, expires time.Time) bool { return now.Sub(expires) > time.Hour })
	_, repeated := d.seen[c.ID]
	switch {
	case len(d.settings.Allow) == 0:
		return errors.New("remote commands are off; the site file can allow them under [commands]")
	case !slices.Contains(d.settings.Allow, c.Action):
		return fmt.Errorf("the site file does not allow %s as a remote command", c.Action)
	case c.ID == "" || c.Expires.IsZero():
		return errors.New("a remote command needs an id and expires")
	case repeated:
		return errors.New("it is a repeat: this id has been used")
	case !c.Expires.After(now):
		return fmt.Errorf("it has expired; the gateway's clock says %s", now.UTC().Format(time.RFC3339))
	case c.Expires.Sub(now) > d.settings.Longest:
		return fmt.Errorf("it expires more than %v ahead; the gateway's clock says %s", d.settings.Longest, now.UTC().Format(time.RFC3339))
	case len(d.seen) >= mostIDs:
		return errors.New("too many commands have come within the last hour")
	}
	d.seen[c.ID] = c.Expires
	return nil
}

// carryOut waits for the answer even if the sender has gone: the request will act, and the log must say so.
func (d *Dispatcher) carryOut(c *Command) error {
	answer := make(chan string, 1)
	d.mu.Lock()
	d.serial++
	id := d.serial
	d.waiting[id] = answer
	d.mu.Unlock()
	defer func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		delete(d.waiting, id)
	}()
	if err := d.send(c.request(id)); err != nil {
		return err
	}
	select {
	case refusal := <-answer:
		return asError(refusal)
	case <-d.stopped:
		if len(answer) > 0 {
			return asError(<-answer)
		}
		return errors.New("the controller stopped before it answered")
	}
}

func asError(refusal string) error {
	if refusal == "" {
		return nil
	}
	return errors.New(refusal)
}

// Hear must be given every record, for its answers.
func (d *Dispatcher) Hear(r *cycle.Record) {
	for _, a := range r.Answers[:r.Answered] {
		d.mu.Lock()
		if answer, ok := d.waiting[a.ID]; ok && len(answer) == 0 {
			answer <- a.Refusal
		}
		d.mu.Unlock()
	}
}

// Failing reports whether the audit log cannot be written. It never waits.
func (d *Dispatcher) Failing() bool { return d.audit.failing.Load() }

// Close refuses what still waits, and ends the audit log.
func (d *Dispatcher) Close() {
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	close(d.stopped)
	d.pending.Wait()
	d.audit.close()
}
