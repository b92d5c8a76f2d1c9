package gateway

import (
	"slices"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/testenv"
)

// The pins and their functions are those of the table of alternative functions in "BCM2711 ARM Peripherals".
func TestEachPortHasAnOverlayWithItsPins(t *testing.T) {
	testenv.Need(t, "dtc")
	dir := t.TempDir()
	output(t, "sh", testenv.Root(t)+"/boards/image/overlays", dir)
	functions := map[string]string{"1": "out", "4": "alt0", "7": "alt3", "3": "alt4", "2": "alt5"}
	for port, want := range map[boards.Port]string{
		{Path: "/dev/spidev0.1"}:          "9 10 11 8 7: alt0 out",
		{Path: "/dev/spidev1.0"}:          "19 20 21 18: alt4 out",
		{Path: "/dev/spidev1.2"}:          "19 20 21 18 17 16: alt4 out",
		{Path: "/dev/spidev3.1"}:          "1 2 3 0 24: alt3 out",
		{Path: "/dev/spidev4.1"}:          "5 6 7 4 25: alt3 out",
		{Path: "/dev/spidev5.1"}:          "13 14 15 12 26: alt3 out",
		{Path: "/dev/spidev6.1"}:          "19 20 21 18 27: alt3 out",
		{Path: "/dev/i2c-1"}:              "2 3: alt0",
		{Path: "/dev/serial0"}:            "14 15: alt0",
		{Path: "/dev/ttyAMA0", RTS: true}: "14 15 17: alt0 alt3",
		{Path: "/dev/ttyS0", RTS: true}:   "14 15 17: alt5",
		{Path: "/dev/ttyAMA2"}:            "0 1: alt4",
		{Path: "/dev/ttyAMA3", RTS: true}: "4 5 7: alt4",
		{Path: "/dev/ttyAMA4"}:            "8 9: alt4",
		{Path: "/dev/ttyAMA5", RTS: true}: "12 13 15: alt4",
	} {
		name := overlays([]boards.Port{port, {Path: "/dev/ttyUSB0"}, {Path: "/dev/gpiochip0"}})[0]
		property := func(key string) []string {
			return strings.Fields(output(t, "fdtget", dir+"/"+name+".dtbo", "/fragment@0/__overlay__/stoker-"+name, key))
		}
		got := strings.Join(property("brcm,pins"), " ") + ":"
		for _, code := range slices.Compact(property("brcm,function")) {
			got += " " + functions[code]
		}
		if got != want {
			t.Errorf("%v: %s has %q, want %q", port, name, got, want)
		}
	}
}
