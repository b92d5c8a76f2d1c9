package gateway

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"stoker/boards"
)

// piBoards are the profiles of the boards that the image is for. Under others the ports stay as they are.
var piBoards = []string{"rpi3", "rpi4", "cm4", "recomputer-r1000"}

var (
	headerPort  = regexp.MustCompile(`^/dev/(spidev|i2c-|ttyAMA)(\d)(?:\.([0-2]))?$`)
	controllers = map[string]string{"spidev": "spi", "i2c-": "i2c", "ttyAMA": "uart"}

	// The mini UART is the processor's UART1.
	otherNames = map[string]string{"/dev/serial0": "/dev/ttyAMA0", "/dev/ttyS0": "/dev/ttyAMA1"}
)

// overlays names those of boards/image/overlays that give these ports, and take no other pin.
func overlays(ports []boards.Port) []string {
	names := map[string]string{} // by controller
	for _, port := range ports {
		match := headerPort.FindStringSubmatch(cmp.Or(otherNames[port.Path], port.Path))
		if match == nil {
			continue
		}
		controller, variant := controllers[match[1]]+match[2], ""
		if chipSelect := match[3]; chipSelect != "" {
			variant = fmt.Sprintf("-%ccs", chipSelect[0]+1)
		} else if port.RTS {
			variant = "-rts"
		}
		names[controller] = max(names[controller], controller+variant)
	}
	return slices.Sorted(maps.Values(names))
}

// choosePorts tells U-Boot the ports that a wiring needs, and reports whether they are others than before.
func (g *Gateway) choosePorts(w *boards.Wiring) (changed bool, err error) {
	s, err := g.bootState()
	wanted := overlays(w.Ports())
	if err != nil || !slices.Contains(piBoards, w.Board) || slices.Equal(s.ports, wanted) {
		return false, err
	}
	return true, g.changeBootState(func(s *bootState) error {
		s.ports = wanted
		return nil
	})
}
