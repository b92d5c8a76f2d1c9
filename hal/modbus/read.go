package modbus

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"stoker/hal"
	"stoker/internal/mbwire"
)

// block is one read request, and the inputs that it fills, by address.
type block struct {
	table      Table
	start, end int
	inputs     []Input
	refusal    error // as last logged
}

func byAddress(p, q Point) int {
	return cmp.Or(cmp.Compare(p.Table, q.Table), cmp.Compare(p.Address, q.Address))
}

func newBlock(inputs []Input) block {
	b := block{table: inputs[0].Point.Table, start: inputs[0].Point.start(), inputs: inputs}
	for _, in := range inputs {
		b.end = max(b.end, in.Point.end())
	}
	return b
}

// planReads merges inputs into as few requests as the gap and the protocol allow.
func planReads(inputs []Input, maxGap int) (blocks []block) {
	inputs = slices.Clone(inputs)
	slices.SortStableFunc(inputs, func(a, b Input) int { return byAddress(a.Point, b.Point) })
	for len(inputs) > 0 {
		n := 1
		for n < len(inputs) && newBlock(inputs[:n]).reaches(inputs[n].Point, maxGap) {
			n++
		}
		blocks, inputs = append(blocks, newBlock(inputs[:n])), inputs[n:]
	}
	return blocks
}

func (b block) reaches(p Point, maxGap int) bool {
	limit := mbwire.MaxReadRegisters
	if b.table.holdsBits() {
		limit = mbwire.MaxReadBits
	}
	return p.Table == b.table && p.start()-b.end <= maxGap && p.end()-b.start <= limit
}

// split cuts b at its widest gap, and among equal gaps nearest the middle.
func (b block) split() (left, right block, ok bool) {
	cut, widest, end := 0, 0, b.start
	offCentre := func(i int) int { return max(2*i-len(b.inputs), len(b.inputs)-2*i) }
	for i, in := range b.inputs {
		gap := in.Point.start() - end
		if i > 0 && (gap > widest || gap == widest && offCentre(i) < offCentre(cut)) {
			cut, widest = i, gap
		}
		end = max(end, in.Point.end())
	}
	if cut == 0 {
		return b, block{}, false
	}
	return newBlock(b.inputs[:cut]), newBlock(b.inputs[cut:]), true
}

func (b block) fill(data []byte) {
	for _, in := range b.inputs {
		in.Cell.Record(in.Point.Decode(data, b.start))
	}
}

func (b block) fail(cause error) {
	for _, in := range b.inputs {
		in.Cell.Fail(hal.Fault, cause)
	}
}

// read polls d's inputs for as long as it answers. Commands go ahead between two requests.
func (p *Poller) read(ctx context.Context, d *device) {
	for i := 0; i < len(d.blocks) && p.ready(d) && ctx.Err() == nil; i++ {
		p.readBlock(d, i) // without an answer, its values age
		p.writeIfKicked()
	}
	if p.ready(d) {
		d.lapses = 0
	}
}

// readBlock reads one block, or as much of its start as d grants in one
// request. Its error is for what may go better another time.
func (p *Poller) readBlock(d *device, i int) error {
	b := &d.blocks[i]
	p.startRequest(d, b.table.readFunction(), b.start, b.end-b.start)
	reply, err := p.ask(d, p.config.Timeout)
	switch {
	case err == nil:
		b.fill(reply[1:])
		b.refusal = nil
	case !p.ready(d):
		return err
	case isBusy(err):
		explain(b.inputs, err)
		return err
	case isBadRange(err) && d.splitBlock(i):
		return p.readBlock(d, i)
	case !errors.Is(b.refusal, err):
		b.refusal = refused(b.start, err)
		p.log.Warn("Modbus read refused", "unit", d.Unit, "channel", b.inputs[0].Name, "point", b.inputs[0].Point.String(), "cause", b.refusal)
		fallthrough
	default:
		b.fail(b.refusal)
	}
	return nil
}

func isBusy(err error) bool     { return err == mbwire.Busy || err == mbwire.Accepted }
func isBadRange(err error) bool { return err == mbwire.IllegalAddress || err == mbwire.IllegalValue }

func (d *device) splitBlock(i int) bool {
	left, right, ok := d.blocks[i].split()
	if ok {
		d.blocks = slices.Replace(d.blocks, i, i+1, left, right)
	}
	return ok
}

// startRequest puts the six bytes that begin every request into p.request.
func (p *Poller) startRequest(d *device, function byte, address, countOrValue int) {
	p.request = append(p.request[:0], d.Unit, function)
	p.request = mbwire.AppendWord(p.request, address)
	p.request = mbwire.AppendWord(p.request, countOrValue)
}
