package boards

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"periph.io/x/conn/v3/spi"

	"stoker/hal/ads1115"
	"stoker/hal/hsc"
	"stoker/hal/max3185x"
	"stoker/internal/site/settings"
)

// spiChip is a chip that measures one quantity, alone on its chip select.
type spiChip struct {
	name, port string
	controller string // the port without its chip select
	modeZero   bool   // the controller lacks SPI modes 1 and 3
	start      func(spi.Port) (source, error)
}

func (r *reader) readSPIChip(t *settings.Table, name string) *spiChip {
	c := &spiChip{name: name, port: t.String("port")}
	bus, _, ok := parseSPI(c.port)
	if !ok {
		t.Mistake("port", fmt.Sprintf("%q is not an SPI node, such as /dev/spidev0.0", c.port))
	}
	c.controller, c.modeZero = fmt.Sprintf("/dev/spidev%d", bus), r.board.spi[bus].modeZero
	r.needLocalBus(t, "port", "SPI")
	r.needSPIController(t, bus)
	r.claim(t, "port", "the chip select "+c.port)
	r.usePort(t, spiPort, c.port, c.controller)
	return c
}

func readMAX31855(r *reader, t *settings.Table, name string) device {
	c := r.readSPIChip(t, name)
	c.start = func(port spi.Port) (source, error) { return max3185x.NewMAX31855(port) }
	return c
}

func readMAX31856(r *reader, t *settings.Table, name string) device {
	c := r.readSPIChip(t, name)
	if c.modeZero && t.OK() {
		t.Mistake("port", fmt.Sprintf("a MAX31856 needs SPI mode 1, which %s lacks on the %s board; move it to /dev/spidev0.0 or /dev/spidev0.1", c.controller, r.board.name))
	}
	o := max3185x.Options{
		Type:    t.ChoiceOr("type", "K", "B", "E", "J", "K", "N", "R", "S", "T"),
		MainsHz: readOneOf(t, "mains_hz", 50, 60),
		Average: readOneOf(t, "average", 1, 2, 4, 8, 16),
	}
	c.start = func(port spi.Port) (source, error) { return max3185x.NewMAX31856(port, o) }
	return c
}

// readOneOf reads one of some rising numbers, of which the first is the default.
func readOneOf(t *settings.Table, key string, allowed ...int) int {
	n := t.IntOr(key, allowed[0], allowed[0], allowed[len(allowed)-1])
	if !slices.Contains(allowed, n) {
		t.Mistake(key, fmt.Sprintf("%d is not one of %v", n, allowed))
	}
	return n
}

func readHSC(r *reader, t *settings.Table, name string) device {
	c := r.readSPIChip(t, name)
	o := hsc.Options{
		Min:      t.Float("low", -maxMagnitude, maxMagnitude),
		Max:      t.Float("high", -maxMagnitude, maxMagnitude),
		Transfer: t.ChoiceOr("transfer", "A", "A", "B", "C", "F"),
	}
	if t.OK() && o.Max <= o.Min {
		t.Mistake("high", "must be above low")
	}
	c.start = func(port spi.Port) (source, error) { return hsc.New(port, o) }
	return c
}

func (c *spiChip) connect(r *reader, t *settings.Table, w *wire) {
	if w.role == contact || w.role == validity || w.role.isOutput() {
		t.Mistake("device", c.name+" only measures; use a Modbus device or a GPIO pin")
		t.Skip()
		return
	}
	r.claim(t, "device", "the device "+c.name)
	w.place = c.port
	end := r.addLocalEnd(c.controller, w)
	end.openSource = c.open
	end.scale, end.offset = readScaling(t)
}

func (c *spiChip) open(o Options) (source, io.Closer, error) {
	port, err := o.SPI(c.port)
	if err != nil {
		return nil, nil, err
	}
	chip, err := c.start(port)
	return chip, port, err
}

// adc is an ADS1115 with a current loop on each of its inputs.
type adc struct {
	name, port string
	address    uint16
	shuntOhms  float64
}

func readADS1115(r *reader, t *settings.Table, name string) device {
	a := &adc{name: name, port: t.String("port")}
	if _, ok := parseI2C(a.port); !ok {
		t.Mistake("port", fmt.Sprintf("%q is not an I2C node, such as /dev/i2c-1", a.port))
	}
	r.needLocalBus(t, "port", "I2C")
	r.usePort(t, i2cPort, a.port, a.port)
	address := t.IntOr("address", 0x48, 0, 0xFF)
	if address < 0x48 || address > 0x4B {
		t.Mistake("address", fmt.Sprintf("%#x is not an ADS1115's (allowed: 0x48 to 0x4b)", address))
	}
	r.claim(t, "address", fmt.Sprintf("address %#x of %s", address, a.port))
	a.address, a.shuntOhms = uint16(address), t.FloatOr("shunt_ohms", 150, 10, 250)
	r.checkShunt(t, a.shuntOhms)
	return a
}

// checkShunt holds the voltage of a failed loop against the chip's supply,
// above which an input is clipped, and soon damaged.
func (r *reader) checkShunt(t *settings.Table, ohms float64) {
	const failedAmps, usualSupply = 0.021, 3.3
	supply := t.FloatOr("supply_volts", usualSupply, 2, 5.5)
	if ohms*failedAmps <= supply+1e-9 {
		return
	}
	problem := fmt.Sprintf("a failed loop's 21 mA make %.3g V across %g ohms, and the chip cannot measure above its supply: at %g V use at most %d ohms",
		ohms*failedAmps, ohms, supply, int(supply/failedAmps))
	if t.Has("supply_volts") {
		t.Mistake("shunt_ohms", problem)
	} else {
		r.advise(t, "shunt_ohms", problem+", or say supply_volts")
	}
}

func (a *adc) connect(r *reader, t *settings.Table, w *wire) {
	if w.role.isOutput() {
		t.Mistake("device", a.name+" only measures; use a Modbus device or a GPIO pin")
		t.Skip()
		return
	}
	loop := ads1115.Options{
		Address: a.address, ShuntOhms: a.shuntOhms,
		Channel: t.Int("channel", 0, 3),
		Min:     t.Float("at_4ma", -maxMagnitude, maxMagnitude),
		Max:     t.Float("at_20ma", -maxMagnitude, maxMagnitude),
	}
	if t.OK() && loop.Min == loop.Max {
		t.Mistake("at_20ma", "must differ from at_4ma")
	}
	w.place = a.name + " channel " + strconv.Itoa(loop.Channel)
	r.claim(t, "channel", w.place)
	r.addLocalEnd(a.port, w).openSource = func(o Options) (source, io.Closer, error) {
		bus, err := o.I2C(a.port)
		if err != nil {
			return nil, nil, err
		}
		chip, err := ads1115.New(bus, loop)
		return chip, bus, err
	}
}
