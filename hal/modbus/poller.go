package modbus

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"stoker/hal"
	"stoker/internal/busworker"
	"stoker/internal/mbwire"
)

const reopenPause = 250 * time.Millisecond

// Poller works one port. Kick may be called at any time; Run and Probe only
// one at a time.
type Poller struct {
	config  Config
	log     *slog.Logger
	devices []*device
	outbox  busworker.Outbox
	kicks   busworker.Kicks

	link       link      // nil while the port is closed
	served     bool      // a reply has come over link
	linkErr    error     // why it was lost, until a device answers again
	openAt     time.Time // the earliest next attempt to open
	nextRound  time.Time
	quietTo    time.Time // nothing is sent before
	request    []byte
	retryOrder []*device // room for retrySilent
}

// New checks c and plans its requests. It opens nothing.
func New(c Config) (*Poller, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	c.Timeout = cmp.Or(c.Timeout, 300*time.Millisecond)
	c.Period = cmp.Or(c.Period, time.Second)
	p := &Poller{
		config:  c,
		log:     cmp.Or(c.Log, slog.New(slog.DiscardHandler)).With("port", c.Address),
		kicks:   busworker.NewKicks(),
		request: make([]byte, 0, mbwire.MaxMessage),
	}
	for _, d := range c.Devices {
		if slices.ContainsFunc(d.Inputs, func(in Input) bool { return in.Cell == nil }) ||
			slices.ContainsFunc(d.Outputs, func(out Output) bool { return out.Cell == nil }) {
			return nil, fmt.Errorf("unit %d has a point without a cell", d.Unit)
		}
		if len(d.Inputs)+len(d.Outputs) > 0 {
			p.devices = append(p.devices, newDevice(d, &p.outbox))
		}
	}
	return p, nil
}

// Kick starts a round now, or puts the writes ahead of the reads in the round
// under way. It neither blocks nor allocates.
func (p *Poller) Kick() { p.kicks.Send() }

// Run polls until ctx ends, whatever fails. It then makes one attempt at the
// commands that are still waiting, and closes the port.
func (p *Poller) Run(ctx context.Context) {
	defer p.close()
	p.kicks.Repeat(ctx, p.round)
	for _, d := range p.devices {
		if d.unconfirmed() && d.hasCommands() {
			p.regain(d, p.config.Timeout)
		}
	}
	p.writeAll()
}

func (p *Poller) round(ctx context.Context) (next time.Time) {
	p.nextRound = time.Now().Add(p.config.Period)
	if p.connect(ctx) {
		p.writeAll()
		for _, d := range p.devices {
			p.read(ctx, d)
		}
		p.retrySilent(ctx)
	}
	if p.link == nil {
		p.nextRound = p.openAt
	}
	return p.nextRound
}

// writeIfKicked keeps commands from waiting behind the reads of a slow line.
func (p *Poller) writeIfKicked() {
	select {
	case <-p.kicks:
		p.writeAll()
		p.nextRound = time.Now()
	default:
	}
}

func (p *Poller) connect(ctx context.Context) bool {
	if p.link != nil || time.Now().Before(p.openAt) {
		return p.link != nil
	}
	link, err := p.config.open(ctx)
	p.openAt = time.Now().Add(reopenPause)
	if err != nil {
		if ctx.Err() == nil {
			p.lose(err)
		}
		for _, d := range p.devices {
			d.failInputs(hal.Fault, err)
		}
		return false
	}
	p.link = link
	for _, d := range p.devices {
		d.reset(p.config.numbered())
	}
	if !sleep(ctx, p.config.ConnectDelay) {
		p.close()
	}
	return p.link != nil
}

// sleep reports whether the time has passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return d <= 0
	case <-time.After(d):
		return true
	}
}

// keepQuiet holds the next request back for at least so long.
func (p *Poller) keepQuiet(d time.Duration) {
	if end := time.Now().Add(d); end.After(p.quietTo) {
		p.quietTo = end
	}
}

// lose closes the port, and logs the first of a run of failures.
func (p *Poller) lose(err error) {
	if p.linkErr == nil {
		p.log.Warn("Modbus port lost", "cause", err)
	}
	p.linkErr = err
	p.close()
}

func (p *Poller) close() {
	if p.link != nil {
		p.link.Close() // nothing is left to be done about a failure
		p.link, p.served = nil, false
	}
}

// ask sends p.request to d and returns what follows the reply's function code.
func (p *Poller) ask(d *device, wait time.Duration) ([]byte, error) {
	time.Sleep(time.Until(p.quietTo))
	start := time.Now()
	reply, err := p.exchange(wait)
	latency := time.Since(start)
	p.keepQuiet(p.config.Pause)
	if err == nil && reply[1]&mbwire.Refused != 0 {
		err = mbwire.Exception(reply[2])
	}
	switch {
	case isSilence(err), err == mbwire.NoGatewayPath, err == mbwire.NoGatewayTarget:
		p.missed(d, err)
	case reply == nil:
		p.lose(p.advised(d, err))
		explain(d.Inputs, err)
		if !p.config.numbered() {
			p.keepQuiet(wait - latency) // the device may answer all the same
		}
	default:
		p.heard(d, latency)
	}
	if err != nil {
		return nil, err
	}
	return reply[2:], nil
}

// exchange goes on over a new connection if the device has closed one on which
// it had answered, as some do after each reply and many when it is idle. That
// needs transaction ids and no connect delay; otherwise the port counts as lost.
func (p *Poller) exchange(wait time.Duration) ([]byte, error) {
	reply, err := p.link.exchange(p.request, wait)
	closed := err != nil && !isSilence(err) && err != errSilentPeer
	if closed && p.served && p.config.numbered() && p.config.ConnectDelay == 0 {
		link, refused := p.config.open(context.Background()) // which has a timeout of its own
		if refused != nil {
			return nil, refused
		}
		p.close()
		p.link = link
		reply, err = link.exchange(p.request, wait)
	}
	p.served = p.served || err == nil
	return reply, err
}

// ready reports whether d may be sent ordinary requests.
func (p *Poller) ready(d *device) bool {
	return p.link != nil && !d.unconfirmed()
}
