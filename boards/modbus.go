package boards

import (
	"cmp"
	"fmt"
	"net"
	"strings"
	"time"

	"stoker/hal"
	"stoker/hal/modbus"
	"stoker/internal/mbwire"
	"stoker/internal/site/settings"
)

// modbusPort is one [buses.NAME] table.
type modbusPort struct {
	name   string
	config modbus.Config // without its devices
	tcp    bool          // it speaks Modbus TCP, and not RTU
	timing
	units []*modbusUnit
}

// usualRequests is about how many requests it takes to read a port's inputs.
const usualRequests = 10

func (r *reader) readPorts(buses *settings.Table) {
	for _, name := range buses.Keys() {
		t := buses.Table(name)
		p := &modbusPort{name: name, config: modbus.Config{Address: t.String("port")}}
		networked, err := isTCP(p.config.Address)
		if err != nil {
			t.Mistake("port", err.Error())
		}
		p.tcp = !mbwire.IsRTU(p.config.Address)
		p.config.Pause = t.DurationOr("pause", 0, 0, 2*time.Second)
		p.config.ConnectDelay = t.DurationOr("connect_delay", 0, 0, time.Minute)
		p.timing = readTiming(t, 300*time.Millisecond, p.config.Pause)
		p.config.Timeout, p.config.Period = p.timeout, p.poll
		if !networked {
			r.readSerial(t, &p.config)
		} else if p.tcp {
			p.config.IgnoreTransactionIDs = !t.BoolOr("transaction_ids", true)
		}
		r.startDelay = max(r.startDelay, p.config.ConnectDelay+usualRequests*p.config.Pause)
		r.ports, r.buses = append(r.ports, p), append(r.buses, p)
	}
}

func (p *modbusPort) plan(c cells, o Options) (hal.Bus, error) {
	config := p.config
	config.Period, config.Log = cmp.Or(config.Period, o.poll()), o.Log
	// The cells' deadline depends on the requests, so these are counted on a draft.
	config.Devices = p.devices(cells{map[*wire]*hal.Input{}, map[*wire]*hal.Output{}}, 0, 0)
	if len(config.Devices) == 0 {
		return nil, nil
	}
	staleAfter, answerWithin := p.deadlines(o, time.Duration(config.Requests())*config.Pause)
	config.Devices = p.devices(c, staleAfter, answerWithin)
	poller, err := modbus.New(config)
	if err != nil {
		return nil, fmt.Errorf("bus %s: %w", p.name, err)
	}
	return poller, nil
}

func (p *modbusPort) devices(c cells, staleAfter, answerWithin time.Duration) (devices []modbus.Device) {
	for _, unit := range p.units {
		if len(unit.ends) > 0 {
			devices = append(devices, unit.plan(c, staleAfter, answerWithin))
		}
	}
	return devices
}

// isTCP tells a network port from a serial one, and refuses what is neither.
func isTCP(port string) (bool, error) {
	_, _, err := net.SplitHostPort(port)
	if (err == nil || net.ParseIP(port) != nil) && !strings.ContainsAny(port, `/\`) {
		return false, fmt.Errorf("%q is no serial port; for a network address write tcp://%s", port, port)
	}
	hostPort, err := mbwire.ParseAddress(port)
	return hostPort != "", err
}
