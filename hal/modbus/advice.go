package modbus

import (
	"fmt"

	"stoker/internal/mbwire"
)

// advised adds what to try to a failure of d that does not say so itself.
func (p *Poller) advised(d *device, err error) error {
	if err != errNoAnswer && err != errSilentPeer && err != errPeerClosed {
		return err
	}
	const slow = "a longer timeout, a pause between requests, or a connect_delay"
	hostPort, _ := mbwire.ParseAddress(p.config.Address)
	switch {
	case d.latency > 0:
		return fmt.Errorf("%w; it has answered before: if it is on and connected, try %s", err, slow)
	case hostPort == "":
		return fmt.Errorf("%w; check unit, baud, parity and whether wires A and B are swapped, or try %s", err, slow)
	case mbwire.IsRTU(p.config.Address):
		return fmt.Errorf("%w; check unit and the converter's baud rate and parity, write tcp:// if it speaks Modbus TCP, or try %s", err, slow)
	}
	return fmt.Errorf("%w; check unit, write rtu+tcp:// if it is a serial converter, or try %s", err, slow)
}

// refused adds a hint to the refusal of an address that looks like a manual's 40001.
func refused(address int, err error) error {
	if hint := mbwire.ReferenceHint(address); hint != "" {
		return fmt.Errorf("%w; %s", err, hint)
	}
	return err
}
