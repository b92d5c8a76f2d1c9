package modbus

import (
	"bytes"
	"errors"
	"os"
	"time"

	"stoker/internal/mbwire"
)

// rtuLink finds replies by their content. USB adapters deliver bytes in
// batches, so the pauses that the protocol puts between frames tell nothing.
type rtuLink struct {
	conversation
	echoes bool // by configuration, or because a request has been heard
}

func (l *rtuLink) exchange(request []byte, wait time.Duration) ([]byte, error) {
	l.settle(wait)
	l.frame, l.stream = mbwire.AppendRTU(l.frame[:0], request), l.stream[:0]
	if err := l.Send(l.frame); err != nil {
		return nil, err
	}
	deadline := time.Now().Add(wait + l.WireTime(len(l.frame)+replySize(request)+2))
	for echoed := false; ; {
		var err error
		if l.stream, err = l.Receive(l.stream, deadline); errors.Is(err, os.ErrDeadlineExceeded) {
			return l.giveUp(request, echoed)
		} else if err != nil {
			return nil, err
		}
		echoed = echoed || l.dropEcho(request)
		if reply := findReply(l.stream, request); reply != nil && (echoed || !l.mayBeEcho(request, reply)) {
			return reply, nil
		}
		l.keepLast(keptBytes)
	}
}

// isOwnReply reports whether a device grants request by repeating it. Only
// knowing the adapter then tells the echo from the reply, which is why a device
// with such writes is fenced, and its echo seen, before it is written to.
func isOwnReply(request []byte) bool {
	return request[1] == mbwire.WriteCoil || request[1] == mbwire.WriteRegister || request[1] == mbwire.MaskWriteRegister
}

// dropEcho removes the request, and all before it, from the stream.
func (l *rtuLink) dropEcho(request []byte) bool {
	if isOwnReply(request) && !l.echoes {
		return false
	}
	_, after, found := bytes.Cut(l.stream, l.frame)
	if found {
		l.echoes = true
		l.keepLast(len(after))
	}
	return found
}

// mayBeEcho reports whether reply may be the start of an echo yet to complete.
func (l *rtuLink) mayBeEcho(request, reply []byte) bool {
	withChecksum := reply[:len(reply)+2]
	return l.echoes || !isOwnReply(request) && bytes.HasPrefix(l.frame, withChecksum)
}

func (l *rtuLink) giveUp(request []byte, echoed bool) ([]byte, error) {
	l.unsettled = len(l.stream) > 0
	if l.echoes && !echoed {
		return nil, errNoEcho
	}
	if reply := findReply(l.stream, request); reply != nil {
		return reply, nil // it only looked like the start of an echo
	}
	if len(l.stream) == 0 {
		return nil, errNoAnswer
	}
	for size := refusalSize; size < len(l.stream); size++ {
		if other, intact := mbwire.CutRTU(l.stream, size); intact {
			return nil, mismatch(request, other)
		}
	}
	return nil, errGarbled
}

// findReply returns the first intact answer to request in stream, passing over
// noise and other frames.
func findReply(stream, request []byte) []byte {
	for ; len(stream) >= refusalSize; stream = stream[1:] {
		if stream[0] != request[0] {
			continue
		}
		size := refusalSize
		if stream[1] == request[1] {
			size = replySize(request)
		}
		if reply, ok := mbwire.CutRTU(stream, size); ok && answers(request, reply) {
			return reply
		}
	}
	return nil
}
