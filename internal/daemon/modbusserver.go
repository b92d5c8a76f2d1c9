package daemon

import (
	"stoker/internal/cycle"
	"stoker/internal/mbserver"
	"stoker/internal/service/modbusserver"
)

// modbusService keeps the status of the Modbus server current, if the wiring has one.
type modbusService struct {
	idle
	server *mbserver.Server
	status *modbusserver.Status
	last   *cycle.Record
}

func startModbusServer(d *daemon) (service, error) {
	layout := d.Config.Wiring.ModbusServer()
	host, isHost := d.plant.Backend.(mbserver.Host)
	if layout == nil || !isHost {
		return nil, nil
	}
	status := modbusserver.NewStatus(d.controller.Columns(), d.controller.Alarms(), layout.Order)
	return modbusService{server: host.RunningModbusServer(), status: status, last: &d.last}, nil
}

func (s modbusService) refresh() {
	if s.last.Cycle > 0 {
		s.server.ShowStatus(s.status.Registers(s.last))
	}
}
