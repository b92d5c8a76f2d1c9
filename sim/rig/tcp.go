package rig

import (
	"context"
	"net"
	"sync"

	"stoker/internal/mbwire"
)

type tcpPort struct {
	listener net.Listener
	rtu      bool // it stands for a serial converter
}

func (p tcpPort) String() string {
	if p.rtu {
		return "rtu+tcp://" + p.listener.Addr().String()
	}
	return "tcp://" + p.listener.Addr().String()
}

func (p tcpPort) serve(ctx context.Context, r *Rig) {
	var masters sync.WaitGroup
	defer masters.Wait()
	context.AfterFunc(ctx, func() { p.listener.Close() })
	for {
		if conn, err := p.listener.Accept(); err == nil {
			masters.Go(func() { p.attend(ctx, r, conn) })
		} else if !pause(ctx) {
			return
		}
	}
}

// attend answers one master until it leaves or stops making sense.
func (p tcpPort) attend(ctx context.Context, r *Rig, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if p.rtu {
		r.converseRTU(conn)
	} else {
		r.converse(conn)
	}
}

func (r *Rig) converseRTU(conn net.Conn) {
	var stream, request []byte
	buffer := make([]byte, mbwire.MaxFrame)
	for size, err := conn.Read(buffer); err == nil; size, err = conn.Read(buffer) {
		request, stream = lastRequest(append(stream, buffer[:size]...))
		if reply := r.answerRTU(request); reply != nil {
			conn.Write(reply) // a failure ends the next read
		}
	}
}

func (r *Rig) converse(conn net.Conn) {
	var stream []byte
	buffer := make([]byte, mbwire.MaxFrame)
	for {
		transaction, request, rest, err := mbwire.CutTCP(stream)
		if request != nil {
			stream = rest
			if answer := r.answerTCP(request); answer != nil {
				_, err = conn.Write(mbwire.AppendTCP(nil, transaction, answer))
			}
		} else if err == nil {
			var size int
			size, err = conn.Read(buffer)
			stream = append(stream, buffer[:size]...)
		}
		if err != nil {
			return
		}
	}
}

func (r *Rig) answerTCP(request []byte) []byte {
	switch request[0] {
	case Unit, 0, 255: // on TCP the last two mean the device itself
		return r.answer(request)
	}
	return refusal(request, mbwire.NoGatewayTarget)
}
