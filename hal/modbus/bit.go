package modbus

import (
	"slices"

	"stoker/internal/mbwire"
)

// Some devices ignore a function that they lack, or hang up. One that has never
// granted function 22 is taken to lack it after so many failures.
const maskAttempts = 2

func (d *device) writesRegisterBits() bool {
	return slices.ContainsFunc(d.Outputs, func(out Output) bool { return out.Point.isRegisterBit() })
}

// writeBit sets one bit of a holding register, by function 22 if d has it.
func (p *Poller) writeBit(d *device, point Point, bit uint64) error {
	if d.maskFailures >= maskAttempts {
		return p.rewriteBit(d, point, bit)
	}
	p.startRequest(d, mbwire.MaskWriteRegister, point.start(), ^point.mask())
	p.request = mbwire.AppendWord(p.request, point.mask()*int(bit))
	_, err := p.ask(d, p.config.Timeout)
	switch {
	case err == nil:
		d.masks = true
	case err == mbwire.IllegalFunction:
		d.maskFailures = maskAttempts
	case !d.masks && !isBusy(err):
		d.maskFailures++
	}
	if d.maskFailures < maskAttempts {
		return err
	}
	p.log.Warn("Modbus device lacks function 22, so a bit is written with its whole register: nothing else may write to that register",
		"unit", d.Unit, "point", point.String(), "cause", err)
	if !p.ready(d) {
		return err
	}
	return p.rewriteBit(d, point, bit)
}

// rewriteBit reads the register and writes it back, which undoes any change
// made to it in between. So it writes only if the bit must change.
func (p *Poller) rewriteBit(d *device, point Point, bit uint64) error {
	p.startRequest(d, mbwire.ReadHolding, point.start(), 1)
	reply, err := p.ask(d, p.config.Timeout)
	if err != nil {
		return err
	}
	register := point.extract(reply[1:], point.start())
	if point.withBit(register, bit) == register {
		return nil
	}
	p.startRegisters(d, point.start(), 1)
	p.request = point.appendRegisters(p.request, point.withBit(register, bit))
	_, err = p.ask(d, p.config.Timeout)
	return err
}
