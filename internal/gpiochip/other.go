//go:build !linux

package gpiochip

import (
	"fmt"

	"periph.io/x/conn/v3/gpio"
)

// ByName finds pins only on Linux.
func ByName(name string) (gpio.PinIO, error) {
	return nil, fmt.Errorf("no pin %s: GPIO needs Linux", name)
}
