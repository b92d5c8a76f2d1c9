package boards

import (
	"fmt"
	"strings"
	"time"

	"stoker/hal/modbus"
	"stoker/internal/site/settings"
)

// readSerial reads the keys that only a serial port has.
func (r *reader) readSerial(t *settings.Table, c *modbus.Config) {
	r.claim(t, "port", c.Address)
	c.Serial = modbus.Serial{
		Baud:     t.IntOr("baud", 19200, 300, 4_000_000),
		Parity:   t.ChoiceOr("parity", "even", "even", "odd", "none"),
		StopBits: t.IntOr("stop_bits", 1, 1, 2),
		Echo:     t.BoolOr("echo", false),
	}
	if err := (modbus.Config{Address: "line", Serial: c.Serial}).Check(); err != nil {
		t.Mistake("baud", err.Error()) // the rest is within bounds
	}
	r.checkMiniUART(t, c)
	r.usePort(t, serialPort, c.Address, c.Address)
	if rts := t.ChoiceOr("rts", "off", "off", "high", "low"); rts != "off" {
		c.Serial.RS485 = modbus.RS485{
			Enabled:      true,
			RTSActiveLow: rts == "low",
			DelayBefore:  time.Duration(t.IntOr("rts_before_ms", 0, 0, 100)) * time.Millisecond,
			DelayAfter:   time.Duration(t.IntOr("rts_after_ms", 0, 0, 100)) * time.Millisecond,
		}
		r.useRTS(t, c.Address)
	}
}

func (r *reader) checkMiniUART(t *settings.Table, c *modbus.Config) {
	h, parity := r.board.nodes[c.Address], c.Serial.Parity != "none"
	switch {
	case h.noParity && parity:
		t.Mistake("port", fmt.Sprintf(`%s has no parity on the %s board; use %s, or parity = "none"`, c.Address, r.board.name, r.board.port))
	case h.noParity && c.Serial.StopBits == 2:
		r.advise(t, "stop_bits", fmt.Sprintf("%s sends one stop bit whatever is asked; if a device needs two, use %s", c.Address, r.board.port))
	case h.mayBeMini && (parity || c.Serial.StopBits == 2):
		r.advise(t, "port", fmt.Sprintf("%s is usually the mini UART, which has no parity and one stop bit: add %s to %s, and name %s",
			c.Address, strings.Join(h.config, " and "), configFile, r.board.port))
	}
}

// useRTS takes the pins that a port's RTS needs.
func (r *reader) useRTS(t *settings.Table, port string) {
	rts := r.board.nodes[port].rts
	switch {
	case rts.config != "":
		r.takePins(t, "rts", "RTS", "RTS of "+port, rts.pins)
		r.advise(t, "rts", fmt.Sprintf("RTS is on GPIO%d only with %s in %s; without that the transceiver is never turned round",
			rts.pins[len(rts.pins)-1], rts.config, configFile))
	case strings.Contains(port, "ttyUSB") || strings.Contains(port, "ttyACM") || strings.Contains(port, "/by-id/usb-"):
		r.advise(t, "rts", "most USB adapters turn the line round by themselves, and refuse this setting")
	}
}
