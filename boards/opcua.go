package boards

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"stoker/hal"
	"stoker/hal/opcua"
	"stoker/internal/site/settings"
)

// opcuaDevice is an OPC UA server, which is a bus of its own.
type opcuaDevice struct {
	name   string
	server opcua.Server
	timing
	ends []opcuaEnd
}

type opcuaEnd struct {
	*wire
	point opcua.Point
}

func newOPCUADevice(t *settings.Table, name string) *opcuaDevice {
	d := &opcuaDevice{name: name, server: readOPCUAServer(t), timing: readTiming(t, time.Second, 0)}
	d.server.Timeout = d.timeout
	return d
}

func readOPCUADevice(r *reader, t *settings.Table, name string) device {
	d := newOPCUADevice(t, name)
	r.buses, r.startDelay = append(r.buses, d), longestStartWait // a PLC takes seconds over its keys
	return d
}

func (d *opcuaDevice) connect(r *reader, t *settings.Table, w *wire) {
	node, err := opcua.ParseNodeID(t.String("node"))
	if err != nil {
		t.Mistake("node", err.Error())
	}
	part := func(key string, highest int) *int {
		switch {
		case !t.Has(key):
			return nil
		case w.role.isOutput():
			t.Mistake(key, "is for inputs: writing part of a node may change the rest, so give this output a node of its own")
		}
		return new(t.Int(key, 0, highest))
	}
	p := opcua.Point{Node: node, Index: part("index", math.MaxInt32), Bit: part("bit", 63)}
	switch {
	case p.Bit != nil, w.role == contact, w.role == validity, w.role == command && t.Has("on_above"):
		p.Scale, p.Offset = w.readSwitch(t)
	case w.role != heartbeat:
		p.Scale, p.Offset = readScaling(t)
	}
	w.place = d.name + " " + p.String()
	if w.role.isOutput() {
		r.claim(t, "node", w.place)
	} else if w.role == quantity {
		r.claim(t, "node", w.place+", as an instrument of "+w.channel+",")
	}
	d.ends = append(d.ends, opcuaEnd{w, p})
}

func (d *opcuaDevice) plan(c cells, o Options) (hal.Bus, error) {
	if len(d.ends) == 0 {
		return nil, nil
	}
	config := opcua.Config{Server: d.server, Period: cmp.Or(d.poll, o.poll()), Log: o.Log}
	config.CertificateDir = certificateDir(o.StateDir)
	staleAfter, answerWithin := d.deadlines(o, 0)
	for _, w := range d.ends {
		if !w.role.isOutput() {
			config.Inputs = append(config.Inputs, opcua.Input{Name: w.channel, Point: w.point, Cell: c.newInput(w.wire, staleAfter)})
			continue
		}
		out := opcua.Output{Name: w.channel, Point: w.point, Cell: c.newOutput(w.wire, answerWithin), Low: w.low, High: w.high, Heartbeat: w.role == heartbeat}
		if w.onOff {
			out.Low, out.High = 0, 1
		}
		config.Outputs = append(config.Outputs, out)
	}
	client, err := opcua.New(config)
	if err != nil {
		return nil, fmt.Errorf("device %s: %w", d.name, err)
	}
	return client, nil
}
