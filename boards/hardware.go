package boards

import (
	"fmt"
	"maps"
	"slices"
)

// configFile is where a Raspberry Pi's ports are turned on.
const configFile = "/boot/firmware/config.txt"

// portKind is a sort of node. Its value is the group that Linux gives such nodes to.
type portKind string

const (
	serialPort portKind = "dialout"
	spiPort    portKind = "spi"
	i2cPort    portKind = "i2c"
	gpioPort   portKind = "gpio"
)

// node is a device file that a wiring opens.
type node struct {
	kind portKind
	path string
}

// hardware is what lies behind a node on one board.
type hardware struct {
	config    []string // the lines of config.txt that make it appear
	pins      []int    // the GPIO numbers that it takes
	noParity  bool     // a mini UART: it can send neither a parity bit nor two stop bits
	mayBeMini bool     // a link that leads to a mini UART, unless config is in force
	unfit     string   // why a serial port must not carry Modbus
	rts       rtsPins
}

// rtsPins is how a serial port's RTS reaches the header, unconfirmed. It is zero if that is not known.
type rtsPins struct {
	config string // the line of config.txt
	pins   []int  // that this takes, RTS last
}

// spiHardware is an SPI controller with the pins of its stock overlays.
type spiHardware struct {
	overlay  string // %d stands for the number of chip selects; empty for SPI0
	data     []int  // MISO, MOSI and the clock
	selects  []int
	modeZero bool // it lacks SPI modes 1 and 3
}

var (
	spi0 = spiHardware{data: []int{9, 10, 11}, selects: []int{8, 7}}

	pi3SPI = map[uint8]spiHardware{
		0: spi0,
		1: {overlay: "spi1-%dcs", data: []int{19, 20, 21}, selects: []int{18, 17, 16}, modeZero: true},
	}
	pi4SPI = joined(pi3SPI, map[uint8]spiHardware{
		3: {overlay: "spi3-%dcs", data: []int{1, 2, 3}, selects: []int{0, 24}},
		4: {overlay: "spi4-%dcs", data: []int{5, 6, 7}, selects: []int{4, 25}},
		5: {overlay: "spi5-%dcs", data: []int{13, 14, 15}, selects: []int{12, 26}},
		6: {overlay: "spi6-%dcs", data: []int{19, 20, 21}, selects: []int{18, 27}},
	})
	// Unconfirmed, as is that its SPI1 has the mode of a MAX31856.
	pi5SPI = map[uint8]spiHardware{
		0: spi0,
		1: {overlay: "spi1-%dcs", data: []int{19, 20, 21}, selects: []int{18, 17, 16}},
		2: {overlay: "spi2-%dcs-pi5", data: []int{1, 2, 3}, selects: []int{0, 24}},
		3: {overlay: "spi3-%dcs-pi5", data: []int{5, 6, 7}, selects: []int{4, 25}},
		5: {overlay: "spi5-%dcs-pi5", data: []int{13, 14, 15}, selects: []int{12, 26}},
	}

	headerI2C  = hardware{config: []string{"dtparam=i2c_arm=on"}, pins: []int{2, 3}}
	headerUART = hardware{config: []string{"enable_uart=1", "dtoverlay=disable-bt"}, pins: []int{14, 15}, rts: rtsPins{"gpio=17=a3", []int{17}}}

	pi3Nodes = map[string]hardware{
		"/dev/i2c-1":   headerI2C,
		"/dev/ttyAMA0": headerUART,
		"/dev/serial0": {config: headerUART.config, pins: headerUART.pins, rts: headerUART.rts, mayBeMini: true},
		"/dev/ttyS0":   {config: []string{"enable_uart=1"}, pins: []int{14, 15}, noParity: true, rts: rtsPins{"gpio=17=a5", []int{17}}},
	}
	pi4Nodes = joined(pi3Nodes, map[string]hardware{
		"/dev/ttyAMA2": uart("uart2", 0),
		"/dev/ttyAMA3": uart("uart3", 4),
		"/dev/ttyAMA4": uart("uart4", 8),
		"/dev/ttyAMA5": uart("uart5", 12),
	})
	pi5Nodes = map[string]hardware{
		"/dev/i2c-1":    headerI2C,
		"/dev/ttyAMA0":  uart("uart0-pi5", 14),
		"/dev/ttyAMA1":  uart("uart1-pi5", 0),
		"/dev/ttyAMA2":  uart("uart2-pi5", 4),
		"/dev/ttyAMA3":  uart("uart3-pi5", 8),
		"/dev/ttyAMA4":  uart("uart4-pi5", 12),
		"/dev/ttyAMA10": {unfit: "is the debug port"},
		"/dev/serial0":  {unfit: "may be the debug port"},
	}
	r1000Nodes = map[string]hardware{
		"/dev/ttyAMA2": overlay("reComputer-R100x", 0, 1),
		"/dev/ttyAMA3": overlay("reComputer-R100x", 4, 5),
		"/dev/ttyAMA4": overlay("reComputer-R100x", 8, 9),
		"/dev/ttyAMA5": overlay("reComputer-R100x", 12, 13),
	}
)

func overlay(name string, pins ...int) hardware {
	return hardware{config: []string{"dtoverlay=" + name}, pins: pins}
}

// uart is a serial port whose overlay can put CTS and RTS on the two pins after its own.
func uart(name string, tx int) hardware {
	h := overlay(name, tx, tx+1)
	h.rts = rtsPins{h.config[0] + ",ctsrts", []int{tx + 2, tx + 3}}
	return h
}

func joined[K comparable, V hardware | spiHardware](base, more map[K]V) map[K]V {
	maps.Copy(more, base)
	return more
}

// hardwareOf returns the zero value for a node that the profile does not know.
func (p profile) hardwareOf(path string) hardware {
	bus, chipSelect, isSPI := parseSPI(path)
	if !isSPI {
		return p.nodes[path]
	}
	c, selects := p.spi[bus], int(chipSelect)+1
	switch {
	case selects > len(c.selects): // only the user's own overlay gives this one
		return hardware{pins: c.data}
	case c.overlay == "":
		return hardware{config: []string{"dtparam=spi=on"}, pins: slices.Concat(c.data, c.selects)}
	}
	return overlay(fmt.Sprintf(c.overlay, selects), slices.Concat(c.data, c.selects[:selects])...)
}
