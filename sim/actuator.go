package sim

import "strings"

// Actuator describes something that a controller moves.
type Actuator struct {
	Name, Unit         string
	Nominal, Low, High float64
	Rate               float64 // the fastest move, per second
	Lag                float64 // s
}

// drive is an actuator in motion.
type drive struct {
	Actuator
	approach float64 // share of the way to the target covered in a second
	gain     float64 // what the furnace gets over what is reported
	backlash float64 // between the reported position and the one that acts
	acting   float64
	onOff    bool
}

func newDrive(a Actuator, role string, vary variation) drive {
	d := drive{Actuator: a, approach: approach(a.Lag), gain: 1, acting: a.Nominal}
	if strings.HasSuffix(role, "_air") {
		d.gain = vary.factor("air_gain")
	}
	return d
}

// reachable returns where a command leads.
func (d *drive) reachable(command float64) float64 {
	switch {
	case !d.onOff:
		return clamp(command, d.Low, d.High)
	case command > (d.Low+d.High)/2:
		return d.High
	}
	return d.Low
}

// move returns the position one second later.
func (d *drive) move(position, target float64) float64 {
	return position + clamp((target-position)*d.approach, -d.Rate, d.Rate)
}

// apply returns what the furnace gets at a reported position.
func (d *drive) apply(position float64) float64 {
	d.acting = clamp(d.acting, position-d.backlash, position+d.backlash)
	return d.acting * d.gain
}
