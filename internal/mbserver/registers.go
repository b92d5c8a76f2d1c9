package mbserver

import (
	"fmt"
	"time"

	"stoker/hal/modbus"
	"stoker/internal/mbwire"
)

// A request may span addresses that no signal has, as long as it reaches one.

// write takes all of a request or none of it.
func (s *Server) write(r request) *refusal {
	if refused := s.checkWrite(r); refused != nil {
		return refused
	}
	for i := range r.write.end - r.write.start {
		at := place{r.write.table, r.write.start + i}
		if r.write.holdsBits() {
			s.written[at] = uint16(r.data[i/8] >> (i % 8) & 1)
		} else {
			s.written[at] = s.written[at]&uint16(r.keep) | uint16(mbwire.Word(r.data, 2*i)&^r.keep)
		}
	}
	for _, in := range s.config.Inputs {
		if r.write.covers(spanOf(in.Point)) && r.keep>>in.Point.Bit&1 == 0 {
			in.Cell.Record(in.Point.Decode(r.data, r.write.start))
		}
	}
	return nil
}

func (s *Server) checkWrite(r request) *refusal {
	if r.write.reachesStatus() {
		return refuse(mbwire.IllegalAddress, fmt.Sprintf("a write of %v reaches the status, which can only be read", r.write))
	}
	for _, out := range s.config.Outputs {
		if r.write.meets(spanOf(out.Point)) {
			return refuse(mbwire.IllegalAddress, fmt.Sprintf("a write of %v reaches %s, which can only be read", r.write, out.Name))
		}
	}
	reached := false
	for _, in := range s.config.Inputs {
		if !r.write.meets(spanOf(in.Point)) {
			continue
		}
		reached = true
		if !r.write.covers(spanOf(in.Point)) || r.keep != 0 && in.Point.Format != modbus.Bit {
			return torn("write", r.write, in.Signal)
		}
	}
	if !reached {
		return unmapped("write", r.write)
	}
	return nil
}

func torn(action string, a span, s Signal) *refusal {
	return refuse(mbwire.IllegalAddress, fmt.Sprintf("a %s of %v has only a part of %s, the %v at %v; addresses count from 0, and a value must be whole in one request",
		action, a, s.Name, s.Point.Format, spanOf(s.Point)))
}

func unmapped(action string, a span) *refusal {
	return refuse(mbwire.IllegalAddress, fmt.Sprintf("a %s of %v reaches no signal; addresses count from 0", action, a))
}

// read returns the data of a span. m is nil for one that is no master.
func (s *Server) read(a span, m *master, now time.Time) ([]byte, *refusal) {
	if refused := s.checkRead(a); refused != nil {
		return nil, refused
	}
	data := make([]byte, a.bytes())
	for i := range a.end - a.start {
		word := s.written[place{a.table, a.start + i}]
		if a.holdsBits() {
			data[i/8] |= byte(word) << (i % 8)
		} else {
			mbwire.AppendWord(data[:2*i], int(word))
		}
	}
	if a.reachesStatus() {
		if s.status == nil {
			return nil, errNotYet
		}
		from := max(a.start, StatusStart)
		copy(data[2*(from-a.start):], s.status[min(2*(from-StatusStart), len(s.status)):])
	}
	if !s.handOver(data, a, m, now) {
		return nil, errNotYet
	}
	return data, nil
}

func (a span) reachesStatus() bool {
	return !a.holdsBits() && a.meets(span{a.table, StatusStart, StatusEnd})
}

func (s *Server) checkRead(a span) *refusal {
	reached := a.reachesStatus()
	for _, in := range s.config.Inputs {
		reached = reached || a.meets(spanOf(in.Point))
	}
	for _, out := range s.config.Outputs {
		if a.meets(spanOf(out.Point)) && !a.covers(spanOf(out.Point)) {
			return torn("read", a, out.Signal)
		}
		reached = reached || a.meets(spanOf(out.Point))
	}
	if !reached {
		return unmapped("read", a)
	}
	return nil
}
