package modbus

import (
	"slices"

	"stoker/internal/mbwire"
)

// output is an Output with the command taken from its cell for this round.
type output struct {
	Output
	waiting bool
	raw     uint64
	ticket  uint64
	err     error // as last logged
}

func planWrites(outputs []Output) (commands, heartbeats []output) {
	outputs = slices.Clone(outputs)
	slices.SortStableFunc(outputs, func(a, b Output) int { return byAddress(a.Point, b.Point) })
	for _, out := range outputs {
		if out.Heartbeat {
			heartbeats = append(heartbeats, output{Output: out})
		} else {
			commands = append(commands, output{Output: out})
		}
	}
	return commands, heartbeats
}

func (d *device) hasCommands() bool {
	return slices.ContainsFunc(d.Outputs, func(out Output) bool { return out.Cell.Pending() })
}

// writeAll sends the waiting commands, and the heartbeat if none was left
// behind. The heartbeat is taken first, so that it never vouches for commands
// newer than those sent.
func (p *Poller) writeAll() {
	for _, d := range p.devices {
		p.take(d.heartbeats)
	}
	delivered := true
	for _, d := range p.devices {
		fit := p.take(d.commands)
		delivered = p.write(d, d.commands) && fit && delivered
	}
	if !delivered {
		return
	}
	for _, d := range p.devices {
		p.write(d, d.heartbeats)
	}
}

// take encodes the cells' commands, and reports whether all can be sent.
func (p *Poller) take(outputs []output) bool {
	all := true
	for i := range outputs {
		out := &outputs[i]
		var value float64
		var err error
		switch value, out.ticket, out.waiting = out.Cell.Take(); {
		case !out.waiting:
			all = all && out.Cell.Acknowledged() // or else it expired unsent
		case out.Heartbeat:
			out.raw = out.Point.encodeCount(value)
		default:
			out.raw, err = out.Point.encode(value)
		}
		if err != nil {
			p.report(out, err)
			out.waiting, all = false, false
		}
	}
	return all
}

// write sends the waiting outputs, and reports whether d acknowledged them all.
func (p *Poller) write(d *device, outputs []output) bool {
	all := true
	for len(outputs) > 0 {
		if !outputs[0].waiting {
			outputs = outputs[1:]
			continue
		}
		if !p.ready(d) {
			return false
		}
		run := outputs[:d.runLength(outputs)]
		if idle := slices.IndexFunc(run, func(out output) bool { return !out.waiting }); idle >= 0 {
			run = run[:idle]
		}
		err := p.writeRun(d, run)
		if len(run) > 1 && isBadRange(err) {
			d.splitWrites = true
			continue
		}
		for i := range run {
			if err == nil {
				run[i].Cell.Ack(run[i].ticket)
			}
			if p.ready(d) { // silence is the device's trouble, not the point's
				p.report(&run[i], err)
			}
		}
		all, outputs = all && err == nil, outputs[len(run):]
	}
	return all
}

// runLength counts the leading outputs that one request can write. It spans no
// gap: what lies there is not ours.
func (d *device) runLength(outputs []output) int {
	first := outputs[0].Point
	if d.SingleWrites || d.splitWrites || first.isRegisterBit() {
		return 1
	}
	limit := mbwire.MaxWriteRegisters
	if first.Table == Coil {
		limit = mbwire.MaxWriteBits
	}
	for n := 1; n < len(outputs); n++ {
		next := outputs[n].Point
		if next.Table != first.Table || next.isRegisterBit() ||
			next.start() != outputs[n-1].Point.end() || next.end()-first.start() > limit {
			return n
		}
	}
	return len(outputs)
}

func (p *Poller) writeRun(d *device, run []output) error {
	switch first := run[0].Point; {
	case first.Table == Coil:
		p.requestCoils(d, run)
	case first.isRegisterBit():
		return p.writeBit(d, first, run[0].raw)
	default:
		p.startRegisters(d, first.start(), run[len(run)-1].Point.end()-first.start())
		for i := range run {
			p.request = run[i].Point.appendRegisters(p.request, run[i].raw)
		}
	}
	_, err := p.ask(d, p.config.Timeout)
	return err
}

// startRegisters begins a write, to which the registers are then appended.
func (p *Poller) startRegisters(d *device, start, count int) {
	if d.SingleWrites {
		p.request = mbwire.AppendWord(append(p.request[:0], d.Unit, mbwire.WriteRegister), start)
		return
	}
	p.startRequest(d, mbwire.WriteRegisters, start, count)
	p.request = append(p.request, byte(Holding.bytes(count)))
}

func (p *Poller) requestCoils(d *device, run []output) {
	const on = 0xFF00
	start := run[0].Point.start()
	if d.SingleWrites {
		p.startRequest(d, mbwire.WriteCoil, start, on*int(run[0].raw))
		return
	}
	p.startRequest(d, mbwire.WriteCoils, start, len(run))
	p.request = append(p.request, byte(Coil.bytes(len(run))))
	for i := range run {
		if i%8 == 0 {
			p.request = append(p.request, 0)
		}
		p.request[len(p.request)-1] |= byte(run[i].raw) << (i % 8)
	}
}

// report logs a change in how the writes to a point fare.
func (p *Poller) report(out *output, err error) {
	if err == out.err {
		return
	}
	if out.err = err; err != nil {
		p.log.Warn("Modbus command not written", "channel", out.Name, "point", out.Point.String(), "cause", refused(out.Point.start(), err))
	} else {
		p.log.Info("Modbus command written again", "channel", out.Name)
	}
}
