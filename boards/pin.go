package boards

import (
	"io"

	periphgpio "periph.io/x/conn/v3/gpio"

	"stoker/hal/gpio"
	"stoker/internal/site/settings"
)

var pulls = map[string]periphgpio.Pull{"none": periphgpio.Float, "up": periphgpio.PullUp, "down": periphgpio.PullDown}

// readPin reads a wire that ends on a GPIO pin.
func (r *reader) readPin(t *settings.Table, w *wire) {
	name := t.String("gpio")
	if name == "" {
		t.Mistake("gpio", `needs the name of a pin, such as "GPIO22"`)
	}
	r.needLocalBus(t, "gpio", "GPIO")
	r.needHeaderPin(t, name)
	earlier, shared := r.bitPins[name]
	if !shared || w.role != validity {
		r.claim(t, "gpio", "the pin "+name)
	}
	r.remember(node{gpioPort, gpioNode})
	pin := gpio.Options{Invert: w.readOnOff(t)}
	w.place = name
	end := r.addLocalEnd("GPIO", w)
	if w.role.isOutput() {
		end.openSink = func(o Options) (*gpio.Out, error) {
			line, err := o.GPIO(name)
			if err != nil {
				return nil, err
			}
			return gpio.NewOut(line, pin)
		}
		return
	}
	// By default a broken wire reads as off. Linux ignores the pull on a chip that has no bias.
	towardsOff := "down"
	if pin.Invert {
		towardsOff = "up"
	}
	pin.Pull = pulls[t.ChoiceOr("pull", towardsOff, "down", "up", "none")]
	if w.role == validity && t.OK() {
		r.bitPins[name] = pin
		if shared && pin.Pull != earlier.Pull {
			t.Mistake("gpio", name+" is another signal's validity bit too, with another pull; give both the same pull and invert")
		}
	}
	end.scale, end.offset = w.readBitScaling(t)
	end.openSource = func(o Options) (source, io.Closer, error) {
		line, err := o.GPIO(name)
		if err != nil {
			return nil, nil, err
		}
		in, err := gpio.NewIn(line, pin)
		return in, nil, err
	}
}
