package rig

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"stoker/internal/mbwire"
)

const (
	broadcast = 0
	// After abandonAfter without a byte, an unfinished frame is given up. It is far
	// above the protocol's pause, because USB adapters deliver in batches.
	abandonAfter = 100 * time.Millisecond
)

type serialPort struct {
	device Device
	line   *mbwire.Line
}

func (p *serialPort) String() string {
	line := p.device.line()
	return fmt.Sprintf("%s (%d 8%s1)", line.Address, line.BaudRate, line.Parity)
}

func (p *serialPort) serve(ctx context.Context, r *Rig) {
	for {
		err := p.converse(ctx, r)
		p.line.Close()
		if err == nil {
			return
		}
		r.notify(fmt.Sprintf("%v; waiting for it to return", err))
		for err != nil {
			if !pause(ctx) {
				return
			}
			p.line, err = mbwire.OpenLine(p.device.line())
		}
		r.notify("the serial port is back")
	}
}

// converse answers requests until ctx ends or the line fails.
func (p *serialPort) converse(ctx context.Context, r *Rig) (err error) {
	var stream, echo []byte
	for ctx.Err() == nil {
		stream, err = p.line.Receive(stream, time.Now().Add(abandonAfter))
		if errors.Is(err, os.ErrDeadlineExceeded) {
			stream, echo = nil, nil
			continue
		} else if err != nil {
			return err
		}
		if _, after, heard := bytes.Cut(stream, echo); heard {
			stream, echo = after, nil
		}
		request, rest := lastRequest(stream)
		stream = rest
		reply := r.answerRTU(request)
		if reply == nil {
			continue
		}
		if err := p.line.Send(reply); err != nil {
			return err
		}
		if p.device.Echo {
			echo = reply
		}
	}
	return nil
}

// answerRTU returns the frame that answers request, if there is a request and an answer is due.
func (r *Rig) answerRTU(request []byte) []byte {
	if request == nil {
		return nil
	}
	answer := r.answer(request)
	if answer == nil || request[0] == broadcast {
		return nil
	}
	return mbwire.AppendRTU(nil, answer)
}

// lastRequest finds the newest intact request for the rig among noise and other
// units' traffic. A master that has sent another has given up on the older ones.
func lastRequest(stream []byte) (request, rest []byte) {
	rest = stream
	for at := 0; at+4 <= len(stream); at++ {
		candidate := stream[at:]
		if candidate[0] != Unit && candidate[0] != broadcast || candidate[1]&mbwire.Refused != 0 {
			continue
		}
		size, known := requestSize(candidate)
		if !known {
			size = len(candidate) - 2
		}
		if message, ok := mbwire.CutRTU(candidate, size); ok {
			request, rest = message, candidate[size+2:]
			at += size + 1
		}
	}
	return request, rest[max(len(rest)-mbwire.MaxFrame, 0):]
}
