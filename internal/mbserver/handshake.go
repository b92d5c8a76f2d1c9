package mbserver

import (
	"fmt"
	"net/netip"
	"time"

	"stoker/hal/modbus"
)

// A master may read the commands and the heartbeat in any order, in several
// requests and over several connections. So each master, known by its address,
// has a heartbeat of its own: that of the oldest cycle among the commands that
// it has read. It stands still as soon as one of them goes unread. A reader
// that is no master sees the last heartbeat that any master was given.

// offer is a value that has been taken from a cell.
type offer struct {
	value   float64
	ticket  uint64 // 0 before the first
	takenAt time.Time
}

// command is an output with its newest offer.
type command struct {
	Output
	offer
}

// master is what one listed address has read.
type master struct {
	heardAt time.Time
	beats   []offer // by command: the heartbeat of the cycle from which it was last read
	beat    offer   // the last that it was given
}

func (c *command) take(now time.Time) {
	if value, ticket, waiting := c.Cell.Take(); waiting && ticket != c.ticket {
		c.offer = offer{value, ticket, now}
	}
}

func (o offer) within(age time.Duration, now time.Time) bool {
	return o.ticket != 0 && now.Sub(o.takenAt) <= age
}

// catchUp takes the heartbeat before the commands, which the cycle puts before
// it, so that it is never the newer. It forgets a master that has fallen
// silent, as that may well have forgotten the commands.
func (s *Server) catchUp(now time.Time) {
	if s.heartbeat != nil {
		s.heartbeat.take(now)
	}
	for i := range s.commands {
		s.commands[i].take(now)
	}
	for peer, m := range s.masters {
		if now.Sub(m.heardAt) > s.config.MasterTimeout {
			delete(s.masters, peer)
			s.peerLog.note("Modbus master lost", peer, fmt.Errorf("no request for %v", s.config.MasterTimeout))
		}
	}
}

// hear returns nil for a peer that is no master.
func (s *Server) hear(peer netip.Addr, now time.Time) *master {
	if !s.config.Masters.Contains(peer) {
		return nil
	}
	if s.masters[peer] == nil {
		s.masters[peer] = &master{beats: make([]offer, len(s.commands))}
		s.peerLog.note("Modbus master polls", peer, nil)
	}
	s.masters[peer].heardAt = now
	return s.masters[peer]
}

// handOver puts the commands and the heartbeat that a covers into its data. If
// one is not to be had it reports false, and none counts as read.
func (s *Server) handOver(data []byte, a span, m *master, now time.Time) bool {
	for _, c := range s.commands {
		if a.covers(spanOf(c.Point)) && (!c.within(s.config.InForce, now) || c.Point.Encode(data, a.start, c.value) != nil) {
			return false
		}
	}
	if h := s.heartbeat; h != nil && a.covers(spanOf(h.Point)) {
		beat := s.beatFor(m, a, now)
		if !h.within(s.config.InForce, now) || beat.ticket == 0 || h.Point.Encode(data, a.start, wrapped(beat.value, h.Point)) != nil {
			return false
		}
		if m != nil {
			m.beat, s.lastBeat = beat, beat
			h.Cell.Ack(beat.ticket)
		}
	}
	if m != nil {
		s.acknowledge(a, m)
	}
	return true
}

// beatFor returns the heartbeat that m may have once it has read a.
func (s *Server) beatFor(m *master, a span, now time.Time) offer {
	if m == nil {
		return s.lastBeat
	}
	oldest := s.heartbeat.offer
	for i, c := range s.commands {
		if !a.covers(spanOf(c.Point)) && m.beats[i].ticket < oldest.ticket {
			oldest = m.beats[i]
		}
	}
	if oldest.within(s.config.MasterTimeout, now) {
		return oldest
	}
	return m.beat
}

func (s *Server) acknowledge(a span, m *master) {
	for i, c := range s.commands {
		if !a.covers(spanOf(c.Point)) {
			continue
		}
		c.Cell.Ack(c.ticket)
		if s.heartbeat != nil {
			m.beats[i] = s.heartbeat.offer
		}
	}
}

// wrapped returns a 16-bit count as p can hold it.
func wrapped(count float64, p modbus.Point) float64 {
	switch bits := uint16(int64(count)); {
	case p.Format == modbus.Bit || spanOf(p).holdsBits():
		return float64(bits & 1)
	case p.Format == modbus.Int16:
		return float64(int16(bits))
	default:
		return float64(bits)
	}
}
