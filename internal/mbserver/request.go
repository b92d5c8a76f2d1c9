package mbserver

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"stoker/hal/modbus"
	"stoker/internal/mbwire"
)

// span is a run of registers or bits.
type span struct {
	table      modbus.Table
	start, end int
}

func spanOf(p modbus.Point) span { return span{p.Table, int(p.Address), int(p.Address) + p.Size()} }

func (a span) String() string     { return fmt.Sprintf("%v %d to %d", a.table, a.start, a.end-1) }
func (a span) isEmpty() bool      { return a.start == a.end }
func (a span) holdsBits() bool    { return a.table == modbus.Coil || a.table == modbus.DiscreteInput }
func (a span) meets(b span) bool  { return a.table == b.table && a.start < b.end && b.start < a.end }
func (a span) covers(b span) bool { return a.table == b.table && a.start <= b.start && b.end <= a.end }

// bytes is the size of its data.
func (a span) bytes() int {
	if a.holdsBits() {
		return (a.end - a.start + 7) / 8
	}
	return 2 * (a.end - a.start)
}

// request is a write, a read, or the one and then the other.
type request struct {
	write, read span
	data        []byte // to write
	keep        int    // the bits of a register that a masked write leaves alone
}

// refusal is an exception with its reason.
type refusal struct {
	exception mbwire.Exception
	reason    string
}

func (r *refusal) Error() string { return r.reason }

func refuse(e mbwire.Exception, reason string) *refusal { return &refusal{e, reason} }

var (
	errMalformed = refuse(mbwire.IllegalValue, "the request's length or count is wrong")
	errUnlisted  = refuse(mbwire.IllegalFunction, "the address is not among the masters")
	errNotYet    = refuse(mbwire.Busy, "there is nothing to give")
)

// answer appends the reply to a message of at least a unit and a function. Any unit will do.
func (s *Server) answer(reply, message []byte, peer netip.Addr) []byte {
	r, refused := parseRequest(message[1], message[2:])
	var data []byte
	if refused == nil {
		data, refused = s.perform(r, peer)
	}
	switch {
	case refused == nil && r.read.isEmpty() && message[1] == mbwire.MaskWriteRegister:
		return append(reply, message...)
	case refused == nil && r.read.isEmpty():
		return append(reply, message[:6]...)
	case refused == nil:
		return append(append(reply, message[0], message[1], byte(len(data))), data...)
	case errors.Is(refused, errUnlisted):
		s.peerLog.note("Modbus write refused", peer, refused)
	case !errors.Is(refused, errNotYet):
		s.peerLog.note("Modbus request refused", peer, refused)
	}
	return append(reply, message[0], message[1]|mbwire.Refused, byte(refused.exception))
}

func (s *Server) perform(r request, peer netip.Addr) ([]byte, *refusal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	s.catchUp(now)
	m := s.hear(peer, now)
	if !r.write.isEmpty() {
		if m == nil {
			return nil, errUnlisted
		}
		// The write stands if the read is refused, or a master that does both at once could never get stoker going.
		if refused := s.write(r); refused != nil {
			return nil, refused
		}
	}
	if r.read.isEmpty() {
		return nil, nil
	}
	return s.read(r.read, m, now)
}

// functions gives the table and the largest count of each function that starts with an address and a count.
var functions = map[byte]struct {
	table modbus.Table
	most  int
}{
	mbwire.ReadCoils:          {modbus.Coil, mbwire.MaxReadBits},
	mbwire.ReadDiscreteInputs: {modbus.DiscreteInput, mbwire.MaxReadBits},
	mbwire.ReadHolding:        {modbus.Holding, mbwire.MaxReadRegisters},
	mbwire.ReadInputRegisters: {modbus.InputRegister, mbwire.MaxReadRegisters},
	mbwire.WriteCoils:         {modbus.Coil, mbwire.MaxWriteBits},
	mbwire.WriteRegisters:     {modbus.Holding, mbwire.MaxWriteRegisters},
}

func parseRequest(function byte, body []byte) (r request, refused *refusal) {
	const coilOn = 0xFF00
	switch function {
	case mbwire.ReadCoils, mbwire.ReadDiscreteInputs, mbwire.ReadHolding, mbwire.ReadInputRegisters:
		if len(body) != 4 {
			return r, errMalformed
		}
		r.read, refused = parseSpan(function, body)
	case mbwire.WriteCoils, mbwire.WriteRegisters:
		return parseWrite(function, body)
	case mbwire.ReadWriteRegisters:
		r, refused = parseWrite(mbwire.WriteRegisters, body[min(len(body), 4):])
		if refused == nil {
			r.read, refused = parseSpan(mbwire.ReadHolding, body)
		}
	case mbwire.WriteCoil:
		if len(body) != 4 || mbwire.Word(body, 2) != 0 && mbwire.Word(body, 2) != coilOn {
			return r, errMalformed
		}
		r.write, r.data = single(modbus.Coil, body), body[2:3]
	case mbwire.WriteRegister:
		if len(body) != 4 {
			return r, errMalformed
		}
		r.write, r.data = single(modbus.Holding, body), body[2:]
	case mbwire.MaskWriteRegister:
		if len(body) != 6 {
			return r, errMalformed
		}
		r.write, r.keep, r.data = single(modbus.Holding, body), mbwire.Word(body, 2), body[4:]
	default:
		refused = refuse(mbwire.IllegalFunction, fmt.Sprintf("there is no function %d", function))
	}
	return r, refused
}

func single(table modbus.Table, body []byte) span {
	return span{table, mbwire.Word(body, 0), mbwire.Word(body, 0) + 1}
}

func parseSpan(function byte, body []byte) (span, *refusal) {
	f, start, count := functions[function], mbwire.Word(body, 0), mbwire.Word(body, 2)
	switch {
	case count < 1 || count > f.most:
		return span{}, errMalformed
	case start+count > 1<<16:
		return span{}, refuse(mbwire.IllegalAddress, "the request runs past the last address")
	}
	return span{f.table, start, start + count}, nil
}

func parseWrite(function byte, body []byte) (r request, refused *refusal) {
	const header = 5 // address, count and byte count
	if len(body) < header {
		return r, errMalformed
	}
	r.data = body[header:]
	r.write, refused = parseSpan(function, body)
	if refused == nil && (len(r.data) != r.write.bytes() || len(r.data) != int(body[header-1])) {
		refused = errMalformed
	}
	return r, refused
}
