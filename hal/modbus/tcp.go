package modbus

import (
	"errors"
	"math"
	"os"
	"time"

	"stoker/internal/mbwire"
)

// tcpLink finds a reply by its transaction id and its content. Late replies,
// padding, repeats and a wrong length, byte count, protocol id or unit thus do
// no harm. Without ids, the byte count and the protocol id must be right, and
// so must the unit if the bus has several.
type tcpLink struct {
	conversation
	numbered    bool   // the device returns transaction ids
	shared      bool   // by several units
	transaction uint16 // of the last request; never 0, which some devices always return
	missed      uint16 // requests before it, since the last that was answered
	reply       [mbwire.MaxMessage]byte
}

func (l *tcpLink) exchange(request []byte, wait time.Duration) ([]byte, error) {
	if !l.numbered {
		l.settle(wait)
	}
	l.transaction = l.transaction%math.MaxUint16 + 1
	l.frame, l.stream = mbwire.AppendTCP(l.frame[:0], l.transaction, request), l.stream[:0]
	if err := l.Send(l.frame); err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(wait); ; l.keepLast(keptBytes) {
		var err error
		l.stream, err = l.Receive(l.stream, deadline)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, l.giveUp(request)
		} else if err != nil {
			return nil, err
		}
		if reply := l.findReply(request); reply != nil {
			l.missed = 0
			return reply, nil
		}
	}
}

// findReply returns the first answer to request in the stream, in its proper form.
func (l *tcpLink) findReply(request []byte) []byte {
	for at := 0; at+mbwire.TCPHeader+refusalSize <= len(l.stream); at++ {
		frame := l.stream[at:]
		if !l.mayBegin(frame, at == 0, request) {
			continue
		}
		message, declared := frame[mbwire.TCPHeader:], mbwire.Word(frame, 4)
		size := replySize(request)
		if message[1] != request[1] {
			size = refusalSize
		}
		if len(message) < size {
			continue
		}
		reply := append(l.reply[:0], message[:size]...)
		// A byte count may be wrong if the header's length is right, or count one byte of padding.
		count := size - readHeaderSize
		if l.numbered && isRead(request) && count > 0 && (declared == size || declared == size+1 && int(reply[2]) == count+1) {
			reply[2] = byte(count)
		}
		if answers(request, reply) {
			return reply
		}
	}
	return nil
}

// mayBegin reports whether frame starts like a reply to request. Where
// something else came first, more of its header must be right. Without ids,
// only the unit tells a reply from another device's late one.
func (l *tcpLink) mayBegin(frame []byte, first bool, request []byte) bool {
	isModbus := mbwire.Word(frame, 2) == 0
	if l.numbered {
		return mbwire.Word(frame, 0) == int(l.transaction) && (first || isModbus)
	}
	return isModbus && frame[4] == 0 && (first && !l.shared || frame[mbwire.TCPHeader] == request[0])
}

// giveUp says what has come in place of an answer.
func (l *tcpLink) giveUp(request []byte) silence {
	l.missed++
	transaction, reply, _, err := mbwire.CutTCP(l.stream)
	switch age := l.transaction - transaction; {
	case len(l.stream) == 0:
		return errNoAnswer
	case err != nil || len(l.stream) < mbwire.TCPHeader:
		return errNotTCP
	case reply == nil:
		return mismatch(request, l.stream[mbwire.TCPHeader:])
	case !l.numbered || age == 0:
		return mismatch(request, reply)
	case age < l.missed && transaction != 0:
		return errLate
	}
	return errNumber
}
