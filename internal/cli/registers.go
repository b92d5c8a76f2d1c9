package cli

import (
	"fmt"

	"stoker/internal/cycle"
	"stoker/internal/service/modbusserver"
)

type registersCmd struct {
	Site string `arg:"" help:"The site file."`
}

func (c *registersCmd) Run(out streams) error {
	s, err := loadSite(c.Site, "")
	if err != nil {
		return badInput(err)
	}
	layout := s.Wiring.ModbusServer()
	if layout == nil {
		return badInput(fmt.Errorf(`%s has no Modbus server: that is a device with driver = "modbus_server"`, c.Site))
	}
	controller, err := cycle.New(s.Control, s.Wiring.Inputs(), s.Wiring.Outputs())
	if err != nil {
		return badInput(fmt.Errorf("no controller can be designed from %s: %w", c.Site, err))
	}
	f := s.Control.Furnace
	unitOf := func(channel string) string {
		if i := f.Actuator(channel); i >= 0 {
			return f.Actuators[i].Unit
		}
		return unitOfInput(channel, f)
	}
	return modbusserver.WriteMap(out.stdout, layout, modbusserver.NewStatus(controller.Columns(), controller.Alarms(), layout.Order), unitOf)
}
