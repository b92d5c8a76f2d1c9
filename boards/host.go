package boards

import (
	"fmt"
	"os"
	"sync"

	"periph.io/x/conn/v3/driver/driverreg"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/sysfs"

	"stoker/internal/gpiochip"
)

// startPeriph loads only the drivers that go through the kernel. host.Init
// would also load the memory-mapped ones, which take pins without owning them
// and may map a Raspberry Pi 4's registers on another board.
var startPeriph = sync.OnceValue(func() error {
	_, err := driverreg.Init()
	return err
})

const (
	spiNode  = "/dev/spidev%d.%d"
	i2cNode  = "/dev/i2c-%d"
	gpioNode = "/dev/gpiochip0"
)

func parseSPI(node string) (bus, chipSelect uint8, ok bool) {
	_, err := fmt.Sscanf(node, spiNode, &bus, &chipSelect)
	return bus, chipSelect, err == nil && node == fmt.Sprintf(spiNode, bus, chipSelect)
}

func parseI2C(node string) (bus uint8, ok bool) {
	_, err := fmt.Sscanf(node, i2cNode, &bus)
	return bus, err == nil && node == fmt.Sprintf(i2cNode, bus)
}

// prepare tries a node before periph does, whose errors hide their cause and
// blame the wrong group.
func prepare(node string) error {
	file, err := os.OpenFile(node, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	file.Close() // nothing was written
	return startPeriph()
}

func hostSPI(node string) (spi.PortCloser, error) {
	if err := prepare(node); err != nil {
		return nil, err
	}
	bus, chipSelect, _ := parseSPI(node) // checked with the site file
	return sysfs.NewSPI(int(bus), int(chipSelect))
}

func hostI2C(node string) (i2c.BusCloser, error) {
	if err := prepare(node); err != nil {
		return nil, err
	}
	bus, _ := parseI2C(node) // checked with the site file
	return sysfs.NewI2C(int(bus))
}

func hostGPIO(name string) (gpio.PinIO, error) { return gpiochip.ByName(name) }
