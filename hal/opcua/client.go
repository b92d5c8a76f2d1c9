package opcua

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"stoker/hal"
	"stoker/internal/busworker"
)

const (
	lostAfter = 3 // requests in a row that fail, on a connection that stands

	// The pause between attempts to connect doubles from the first to the last.
	firstPause, lastPause = 250 * time.Millisecond, 2 * time.Second
	// A refused login waits longer, so as not to get the account locked.
	loginPause = 30 * time.Second
)

// Client works one server, as a [hal.Bus].
type Client struct {
	config               Config
	log                  *slog.Logger
	commands, heartbeats []*output
	outbox               busworker.Outbox
	kicks                busworker.Kicks

	session  *session // nil while there is none
	inputs   []input  // those that the session could resolve
	failures int      // in a row
	mute     bool     // the last request had no answer, not even a refusal
	lost     error    // as last logged, until a read is answered
	pause    time.Duration
	dueAt    time.Time // of the next read, or the next attempt to connect
}

// New checks the address and the outputs. It opens nothing.
func New(config Config) (*Client, error) {
	if err := CheckEndpoint(config.Endpoint); err != nil {
		return nil, fmt.Errorf("the endpoint %w", err)
	}
	config.Period = cmp.Or(config.Period, time.Second)
	c := &Client{
		config: config,
		log:    cmp.Or(config.Log, slog.New(slog.DiscardHandler)).With("server", config.Endpoint),
		kicks:  busworker.NewKicks(),
	}
	for _, out := range config.Outputs {
		if out.Point.Index != nil || out.Point.Bit != nil {
			return nil, fmt.Errorf("%s: only a whole node can be written", out.Name)
		}
		planned := &output{Output: out, Command: c.outbox.Add(out.Cell, out.Heartbeat)}
		if out.Heartbeat {
			c.heartbeats = append(c.heartbeats, planned)
		} else {
			c.commands = append(c.commands, planned)
		}
	}
	return c, nil
}

// Kick has the waiting commands written now. It neither blocks nor allocates.
func (c *Client) Kick() { c.kicks.Send() }

// Run polls until ctx ends, whatever fails. It then makes one attempt at the
// commands that are still waiting, and closes the session.
func (c *Client) Run(ctx context.Context) {
	defer c.close()
	c.kicks.Repeat(ctx, c.round)
	if !c.mute {
		c.writeAll(context.WithoutCancel(ctx))
	}
}

// Probe connects, reads every input once, and looks whether each output could be written. It writes nothing.
func (c *Client) Probe(ctx context.Context) error {
	defer c.close()
	err := c.connect(ctx)
	if err == nil {
		err = c.readAll(ctx)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.config.Endpoint, err)
	}
	return c.probeOutputs(ctx)
}

func (c *Client) round(ctx context.Context) (next time.Time) {
	due := !time.Now().Before(c.dueAt)
	if c.session == nil && (!due || c.connect(ctx) != nil) {
		return c.dueAt
	}
	c.writeAll(ctx)
	if due && c.session != nil {
		c.dueAt = time.Now().Add(c.config.Period)
		_ = c.readAll(ctx) // which tells the cells and the log
	}
	return c.dueAt
}

func (c *Client) connect(ctx context.Context) (err error) {
	c.session, err = c.config.connect(ctx, c.config.Period)
	if err != nil {
		if ctx.Err() == nil {
			c.lose(err)
		}
		for _, in := range c.config.Inputs {
			in.Cell.Fail(hal.Fault, err)
		}
		return err
	}
	c.failures, c.mute = 0, false
	c.resolve()
	return nil
}

// resolve has each node found anew among the session's namespaces.
func (c *Client) resolve() {
	c.resolveInputs()
	for _, out := range c.outputs() {
		out.forgetType()
	}
}

// account follows each request. A refusal or a late answer may pass, and a new
// session costs a PLC seconds, so only a run of them ends this one.
func (c *Client) account(ctx context.Context, err error) {
	if err == nil {
		c.failures, c.mute = 0, false
	}
	if err == nil || ctx.Err() != nil {
		return
	}
	_, refused := err.(status)
	c.failures, c.mute = c.failures+1, !refused
	if !refused && err != errNoAnswer || c.failures >= lostAfter {
		c.lose(err)
	}
}

// lose ends the session, and logs a cause once.
func (c *Client) lose(err error) {
	if c.lost == nil || c.lost.Error() != err.Error() {
		c.log.Warn("OPC UA server lost", "cause", err)
	}
	c.close()
	c.lost, c.dueAt = err, time.Now().Add(c.pause)
	c.pause = min(max(2*c.pause, firstPause), lastPause)
	if errors.Is(err, errLogin) {
		c.dueAt = time.Now().Add(loginPause)
	}
}

func (c *Client) close() {
	switch {
	case c.session == nil:
	case c.mute: // it would not answer CloseSession either
		c.session.channel.close()
	default:
		c.session.close()
	}
	c.session = nil
}
