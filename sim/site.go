package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"stoker/internal/furnace"
	"stoker/sim/internal/fleet"
)

// Fleet names the family of grates whose sites [FleetSite] gives.
const Fleet = "fleet"

// FleetSite returns the site file of a furnace of the fleet.
func FleetSite(number int) (string, error) {
	if err := checkNumber(number); err != nil {
		return "", err
	}
	return fleet.Site(number), nil
}

func checkNumber(number int) error {
	if number < 1 || number > fleet.MaxNumber {
		return fmt.Errorf("a furnace's number is from 1 to %d, not %d", fleet.MaxNumber, number)
	}
	return nil
}

// ForSite returns the plant for a site's line and furnace, at its design point.
//
// A version 1 site gets the built-in plant of its type. A version 2 site gets one
// with its own signals, layout and size, which a PLC drives until [Plant.SetDriven].
func ForSite(line string, f *furnace.Furnace, options Options) (*Plant, error) {
	switch {
	case f.Version < 2:
		return New(f.Type, options)
	case f.Type == grateDesign.name:
		options.Furnace = cmp.Or(options.Furnace, fleet.NumberOf(line, f))
		options.PLC = cmp.Or(options.PLC, accPLC)
		return newFleetGrate(f, options)
	case options.Furnace != 0:
		return nil, errors.New("only a grate is drawn from a furnace's number; a bed is the built-in one, scaled")
	}
	options.PLC = cmp.Or(options.PLC, piPLC)
	return newScaledBed(f, options)
}

// newSitePlant begins a plant with the name of a site's type. values names what its process observes.
func newSitePlant(f *furnace.Furnace, values []string, disturbances []Disturbance, variations []string, options Options) (*Plant, error) {
	d := &design{name: f.Type, disturbances: disturbances, variations: slices.Concat(variations, SiteVariations())}
	return barePlant(d, values, options)
}

// addSiteActuator gives the plant a site's actuator, with its true lag.
func (p *Plant) addSiteActuator(a furnace.Actuator, lag float64) *drive {
	vary := variation(p.options.Vary)
	actuator := Actuator{a.Name, a.Unit, a.Nominal, a.Low, a.High, a.Rate, lag * vary.factor("actuator_lag")}
	d := newDrive(actuator, a.Role, vary)
	d.onOff = a.OnOff
	p.design.actuators, p.drives = append(p.design.actuators, actuator), append(p.drives, d)
	return &p.drives[len(p.drives)-1]
}

// addSiteSensor gives the plant a site's sensor, and the true output behind it. The
// instrument's noise is in the unit of the tapped value.
func (p *Plant) addSiteSensor(s furnace.Sensor, from tap, like Sensor) *instrument {
	sensor := Sensor{s.Name, s.Unit, like.Lag * variation(p.options.Vary).factor("sensor_lag"), like.Delay, like.Noise / from.Scale}
	m := newInstrument(sensor, from, p.options.Seed)
	m.low, m.high = s.Min, s.Max
	p.design.sensors, p.instruments = append(p.design.sensors, sensor), append(p.instruments, m)
	p.addOutput(Output{s.Name, s.Unit}, from)
	return &p.instruments[len(p.instruments)-1]
}

// addMonitor gives the plant a sensor of which its physics knows nothing. It rests in the middle of its range.
func (p *Plant) addMonitor(s furnace.Sensor) {
	resting := tap{p.nothing(), furnace.Conversion{Scale: 1, Offset: -(s.Min + s.Max) / 2}}
	p.addSiteSensor(s, resting, Sensor{Lag: 1, Noise: 0.002 * (s.Max - s.Min)})
}

// addOutput shows a true value, unless its name is taken.
func (p *Plant) addOutput(o Output, from tap) {
	if p.design.output(o.Name) < 0 {
		p.design.outputs, p.taps = append(p.design.outputs, o), append(p.taps, from)
	}
}
