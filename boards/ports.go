package boards

import "slices"

// Port is a device file that a wiring opens.
type Port struct {
	Path string
	RTS  bool // it is a serial port that turns its transceiver round
}

// Ports lists the wiring's SPI nodes, I2C buses, serial ports and GPIO chips.
func (w *Wiring) Ports() []Port {
	var ports []Port
	for _, n := range w.nodes {
		rts := slices.ContainsFunc(w.buses, func(b bus) bool {
			port, ok := b.(*modbusPort)
			return ok && port.config.Address == n.path && port.config.Serial.RS485.Enabled
		})
		ports = append(ports, Port{n.path, rts})
	}
	return ports
}
