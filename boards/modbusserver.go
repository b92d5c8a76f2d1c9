package boards

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/mbserver"
	"stoker/internal/site/settings"
)

// modbusServer is a control system that polls stoker. It is a device, and its own bus.
type modbusServer struct {
	modbusUnit
	listen     string
	masters    mbserver.Networks
	staleAfter time.Duration // 0 leaves it to the cycle's period
}

func readModbusServer(r *reader, t *settings.Table, name string) device {
	s := &modbusServer{modbusUnit: modbusUnit{name: name}, listen: t.String("listen")}
	r.claim(t, "driver", "stoker's one Modbus server")
	if !isListenAddress(s.listen) {
		t.Mistake("listen", fmt.Sprintf(`%q is not an address of this gateway with a port, such as "10.0.0.20:5020", or ":5020" for all`, s.listen))
	}
	if t.Has("masters") {
		for _, text := range t.Strings("masters") {
			network, err := mbserver.ParseNetwork(text)
			if err != nil {
				t.Mistake("masters", err.Error())
			}
			s.masters = append(s.masters, network)
		}
	}
	s.staleAfter = t.DurationOr("stale_after", 0, 100*time.Millisecond, 5*time.Minute)
	s.readDefaults(t)
	r.buses = append(r.buses, s)
	return s
}

func isListenAddress(address string) bool {
	host, port, err := net.SplitHostPort(address)
	_, notIP := netip.ParseAddr(host)
	_, notPort := strconv.ParseUint(port, 10, 16)
	return err == nil && notPort == nil && (notIP == nil || host == "" || host == "localhost")
}

func (s *modbusServer) connect(r *reader, t *settings.Table, signal *wire) {
	w, key := s.readEnd(t, signal)
	if w == nil {
		return
	}
	if problem := cmp.Or(s.misplaced(w), s.misfit(w), s.clash(w)); problem != "" {
		t.Mistake(key, problem)
		return
	}
	if len(s.masters) == 0 && len(s.ends) == 0 {
		t.Mistake("device", fmt.Sprintf(`%s lists no masters, so nobody could write its inputs or acknowledge its commands; give it masters = ["ADDRESS"]`, s.name))
	}
	s.ends = append(s.ends, w)
	s.adviseReference(r, t, key, w)
}

// misplaced says why a master could not use an address for this wire, if it could not.
func (s *modbusServer) misplaced(w *modbusEnd) string {
	p := w.point
	status := p.Table == modbus.Holding || p.Table == modbus.InputRegister
	switch {
	case !w.role.isOutput() && !isWritable(p.Table):
		return "a master cannot write there (allowed: holding_register, coil)"
	case status && int(p.Address)+p.Size() > mbserver.StatusStart && p.Address < mbserver.StatusEnd:
		return fmt.Sprintf("the registers %d to %d are kept for stoker's status", mbserver.StatusStart, mbserver.StatusEnd-1)
	}
	whole := p
	if p.Format == modbus.Bit {
		whole.Format = modbus.Uint16
	}
	for _, other := range s.ends {
		if other.role.isOutput() != w.role.isOutput() && other.point.Overlaps(whole) {
			return fmt.Sprintf("overlaps %s, at %s; what the master writes and what it reads need addresses of their own", other.key, other.place)
		}
	}
	return ""
}

func (s *modbusServer) plan(c cells, o Options) (hal.Bus, error) {
	config := mbserver.Config{InForce: o.deadline(0), MasterTimeout: max(s.staleAfter, o.deadline(0)), Log: o.Log}
	for _, w := range s.ends {
		if w.role.isOutput() {
			c.newOutput(w.wire, config.MasterTimeout)
		} else {
			c.newInput(w.wire, cmp.Or(s.staleAfter, o.deadline(0)))
		}
	}
	config.Layout = s.layout(c)
	return mbserver.New(config), nil
}

// layout puts the validity bits last, so that each confirms a value that comes in the same request.
func (s *modbusServer) layout(c cells) mbserver.Layout {
	l := mbserver.Layout{Listen: s.listen, Masters: s.masters}
	l.Order, _ = modbus.ParseOrder(s.order) // checked with the site file
	var bits []mbserver.Input
	for _, w := range s.ends {
		signal := mbserver.Signal{Name: w.channel, Meaning: w.meaning(), Point: w.point}
		switch {
		case w.role.isOutput():
			l.Outputs = append(l.Outputs, mbserver.Output{Signal: signal, Cell: c.outputs[w.wire], Heartbeat: w.role == heartbeat})
		case w.role == validity:
			bits = append(bits, mbserver.Input{Signal: signal, Cell: c.inputs[w.wire]})
		default:
			l.Inputs = append(l.Inputs, mbserver.Input{Signal: signal, Cell: c.inputs[w.wire]})
		}
	}
	l.Inputs = append(l.Inputs, bits...)
	return l
}

var contactMeanings = map[string]string{
	hal.Enable:            "the plant lets stoker drive",
	hal.FeedStop:          "the plant forbids feed",
	hal.BurnerUnavailable: "the burner is not available",
	hal.DraughtLimit:      "the draught is at its limit",
}

func (w *modbusEnd) meaning() string {
	on := "1: "
	if w.point.Scale == -1 && w.point.Offset == 1 {
		on = "0: "
	}
	switch {
	case w.role == quantity && strings.HasSuffix(w.channel, "_setpoint"):
		return "the setpoint that the plant asks for"
	case w.role == quantity:
		return "the instrument's reading"
	case w.role == position:
		return "where the actuator stands"
	case w.role == contact:
		return on + contactMeanings[w.channel]
	case w.role == validity:
		return on + "the reading may be used"
	case w.role == heartbeat:
		return "follow the commands only while this changes"
	case w.onOff:
		return fmt.Sprintf("%sthe command is above %g", on, w.onAbove)
	}
	return fmt.Sprintf("the command, from %g to %g", w.low, w.high)
}

// ModbusServer returns the addresses of stoker's own Modbus server, without cells, or nil if it is off.
func (w *Wiring) ModbusServer() *mbserver.Layout {
	for _, b := range w.buses {
		if s, is := b.(*modbusServer); is {
			return new(s.layout(cells{}))
		}
	}
	return nil
}

// RunningModbusServer implements mbserver.Host.
func (b *backend) RunningModbusServer() *mbserver.Server {
	for _, worker := range b.workers {
		if s, is := worker.(*mbserver.Server); is {
			return s
		}
	}
	return nil
}
