package modbus

import (
	"slices"
	"time"

	"stoker/internal/mbwire"
)

// A fence keeps late replies out. An RTU reply does not say which request it
// answers, so one that comes after its timeout would pass for the answer to the
// next read of the same size, however long the client had waited in between.
// But a device answers in order. So after a timeout it is sent only a read of a
// size that neither its polls nor its previous fence use: once the answer to
// that has come, nothing older can follow.
type fence struct {
	raised   bool
	since    time.Time
	count    int  // of the registers or bits read
	answered bool // ever
}

// Some devices ignore a read that they cannot serve. If one has never answered a
// fence, a wait that no reply is likely to outlast has to do in its place.
const (
	minFenceWait      = 3 * time.Second
	fenceWaitTimeouts = 10
)

func (d *device) raiseFence() {
	if d.fence.raised {
		return
	}
	table, _, _ := d.anchor()
	step := 1
	if table.holdsBits() {
		step = 8 // replies differ by whole bytes
	}
	count := 1
	for count == d.fence.count || d.reads(table, table.bytes(count)) {
		count += step
	}
	d.fence.raised, d.fence.since, d.fence.count = true, time.Now(), count
}

// anchor returns a range that the device is known to have, in registers if it has any.
func (d *device) anchor() (table Table, start, count int) {
	if len(d.blocks) > 0 {
		b := d.blocks[0]
		return b.table, b.start, b.end - b.start
	}
	p := d.Outputs[0].Point
	return p.Table, p.start(), p.Size()
}

// reads reports whether any ordinary read of table returns so many bytes.
func (d *device) reads(table Table, bytes int) bool {
	if table == Holding && bytes == 2 && d.writesRegisterBits() {
		return true
	}
	return slices.ContainsFunc(d.blocks, func(b block) bool { return b.table == table && table.bytes(b.end-b.start) == bytes })
}

// regain sends d a read whose only purpose is to be answered.
func (p *Poller) regain(d *device, wait time.Duration) {
	if p.link == nil {
		return
	}
	table, start, count := d.anchor()
	if d.fence.raised {
		count = d.fence.count
	}
	missed := d.misses
	p.startRequest(d, table.readFunction(), start, count)
	_, err := p.ask(d, wait)
	if p.link == nil || !d.fence.raised {
		return
	}
	if d.err != nil {
		limit := max(minFenceWait, fenceWaitTimeouts*p.config.Timeout)
		if !d.fence.answered && time.Since(d.fence.since) > limit {
			p.regainUnfenced(d)
		}
		return
	}
	_, refused := err.(mbwire.Exception)
	if refused && missed > 0 || missed > 1 {
		// This may itself be a late reply: a refusal has no size, and an
		// earlier attempt had the same. Let what may follow it pass.
		p.keepQuiet(p.config.Timeout)
	}
	d.fence.raised, d.fence.answered = false, true
}

// regainUnfenced tries the anchor as it is polled, and discards the data.
func (p *Poller) regainUnfenced(d *device) {
	table, start, count := d.anchor()
	p.startRequest(d, table.readFunction(), start, count)
	_, err := p.ask(d, p.config.Timeout)
	d.fence.raised, d.fence.since = err != nil, time.Now()
}
