package modbus

import (
	"slices"

	"stoker/internal/busworker"
	"stoker/internal/mbwire"
)

// output is an Output with the command taken from its cell for this round.
type output struct {
	Output
	*busworker.Command
	sendable bool // it is waiting, and fits its point
	raw      uint64
	err      error // as last logged
}

func planWrites(outputs []Output, outbox *busworker.Outbox) (commands, heartbeats []output) {
	outputs = slices.Clone(outputs)
	slices.SortStableFunc(outputs, func(a, b Output) int { return byAddress(a.Point, b.Point) })
	for _, out := range outputs {
		planned := output{Output: out, Command: outbox.Add(out.Cell, out.Heartbeat)}
		if out.Heartbeat {
			heartbeats = append(heartbeats, planned)
		} else {
			commands = append(commands, planned)
		}
	}
	return commands, heartbeats
}

func (d *device) hasCommands() bool {
	return slices.ContainsFunc(d.Outputs, func(out Output) bool { return out.Cell.Pending() })
}

// writeAll sends the waiting commands of every device, and then the heartbeat.
func (p *Poller) writeAll() {
	p.outbox.Send(func() {
		for _, d := range p.devices {
			p.write(d, d.commands)
		}
	}, func() {
		for _, d := range p.devices {
			p.write(d, d.heartbeats)
		}
	})
}

func (p *Poller) encode(out *output) {
	var err error
	switch {
	case !out.Waiting:
	case out.Heartbeat:
		out.raw = out.Point.encodeCount(out.Value)
	default:
		out.raw, err = out.Point.encode(out.Value)
	}
	if err != nil {
		p.report(out, err)
	}
	out.sendable = out.Waiting && err == nil
}

// write sends the waiting outputs for as long as d answers.
func (p *Poller) write(d *device, outputs []output) {
	for i := range outputs {
		p.encode(&outputs[i])
	}
	for len(outputs) > 0 {
		if !outputs[0].sendable {
			outputs = outputs[1:]
			continue
		}
		if !p.ready(d) {
			return
		}
		run := outputs[:d.runLength(outputs)]
		if idle := slices.IndexFunc(run, func(out output) bool { return !out.sendable }); idle >= 0 {
			run = run[:idle]
		}
		err := p.writeRun(d, run)
		if len(run) > 1 && isBadRange(err) {
			d.splitWrites = true
			continue
		}
		for i := range run {
			if err == nil {
				run[i].Ack()
			}
			if p.ready(d) { // a silent device is logged once, and not for each point
				p.report(&run[i], err)
			}
		}
		outputs = outputs[len(run):]
	}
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
