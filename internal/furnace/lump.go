package furnace

import (
	"slices"

	"stoker/internal/site/settings"
)

// lumpSensor gives the lumped furnace the site's sensor of a role, if it has one.
// factor turns its standard unit into what the model gives.
func (l *layout) lumpSensor(role, unit string, factor float64) {
	i := l.SensorFor(role)
	if i < 0 {
		return
	}
	s := l.Sensors[i]
	s.Name, s.Unit, s.Sources = role, unit, []int{i}
	s.Conversion = Conversion{s.Scale * factor, s.Offset * factor}
	s.Min, s.Max, s.Noise = s.Standard(s.Min), s.Standard(s.Max), s.Noise*s.Scale
	l.Lumped.Sensors = append(l.Lumped.Sensors, s)
}

func (l *layout) lumpSetpoints() {
	for _, sp := range l.Setpoints {
		s := Sensor{Name: sp.Name, Unit: sp.Unit, Role: sp.Role, Conversion: unconverted} // one that no sensor shows
		if i := l.Lumped.Sensor(sp.Role); i >= 0 {
			s = l.Lumped.Sensors[i]
		}
		l.Lumped.Setpoints = append(l.Lumped.Setpoints, Setpoint{
			Name: s.Name, Unit: s.Unit, Role: s.Role, Conversion: s.Conversion,
			Value: s.Standard(sp.Value), Min: s.Standard(sp.Min), Max: s.Standard(sp.Max), Nominal: s.Standard(sp.Nominal), Ramp: sp.Ramp * s.Scale,
		})
	}
}

// flows makes members of actuators whose deliveries add up.
func (l *layout) flows(actuators []int) (members []Member) {
	for _, i := range actuators {
		members = append(members, Member{i, l.Actuators[i].Scale})
	}
	return members
}

// lumpActuator gives the lumped furnace one actuator for some of the site's, and returns its index, or -1 for none.
// Its range and its rate are the sums of its members'.
func (l *layout) lumpActuator(name, unit string, members []Member) int {
	if len(members) == 0 {
		return -1
	}
	first := &l.Actuators[members[0].Actuator]
	sum := Actuator{Name: name, Unit: unit, Role: first.Role, Scale: 1, Members: members, duties: first.duties}
	for _, m := range members {
		a := &l.Actuators[m.Actuator]
		sum.Nominal += m.Weight * a.Nominal
		sum.Low += m.Weight * a.Low
		sum.High += m.Weight * a.High
		sum.Safe += m.Weight * a.Safe
		sum.Rate += m.Weight * a.Rate
	}
	sum.Lag = l.meanLag(&sum)
	l.Lumped.Actuators = append(l.Lumped.Actuators, sum)
	return len(l.Lumped.Actuators) - 1
}

// meanLag is that of a lumped actuator's members, by what each can deliver.
func (f *Furnace) meanLag(lumped *Actuator) (lag float64) {
	for _, m := range lumped.Members {
		a := &f.Actuators[m.Actuator]
		lag += m.Weight * a.Span() * a.Lag
	}
	return lag / lumped.Span()
}

// LumpLags passes a change of the site's lags and delays on to the lumped furnace.
func (f *Furnace) LumpLags() {
	for i := range f.Lumped.Sensors {
		if s := &f.Lumped.Sensors[i]; len(s.Sources) > 0 && s.Role != BedPressure {
			s.Lag, s.Delay = f.Sensors[s.Sources[0]].Lag, f.Sensors[s.Sources[0]].Delay
		}
	}
	for i := range f.Lumped.Actuators {
		if a := &f.Lumped.Actuators[i]; len(a.Members) > 0 {
			a.Lag = f.meanLag(a)
		}
	}
}

// lumpBurner gives the model a burner in any case. One without members stays at 0.
func (l *layout) lumpBurner() int {
	if l.lumpActuator(Burner, "MW", l.flows(l.ActuatorsFor(Burner))) < 0 {
		l.Lumped.Actuators = append(l.Lumped.Actuators, Actuator{Name: Burner, Unit: "MW", Role: Burner, Scale: 1, High: 1, Rate: 1, Lag: 1})
	}
	return len(l.Lumped.Actuators) - 1
}

func lumpFluidbed(l *layout) modelReader {
	l.lumpBed(true, "t/h", Steam, O2, FurnaceTemp, BedTemp, RecircO2)
	return readFluidbed
}

func lumpSludge(l *layout) modelReader {
	l.lumpBed(false, "kg/h", O2, FurnaceTemp, BedTemp, CO, NOx)
	return readSludge
}

// lumpBed makes the furnace that version 1 describes, whose O2 is on a basis of its own.
func (l *layout) lumpBed(wetO2 bool, feedUnit string, sensors ...string) {
	_, vapour := l.Waste.atO2(l.design(O2), l.Plumbing.WetO2)
	for _, r := range l.kind.sensors {
		factor := 1.0
		switch {
		case r.role != O2 && r.role != RecircO2:
		case wetO2 && !l.Plumbing.WetO2:
			factor = 1 - vapour
		case !wetO2 && l.Plumbing.WetO2:
			factor = 1 / (1 - vapour)
		}
		if slices.Contains(sensors, r.role) {
			l.lumpSensor(r.role, r.units[0].name, factor)
		}
	}
	for _, r := range l.kind.actuators {
		switch members := l.flows(l.ActuatorsFor(r.role)); r.role {
		case Feed:
			l.lumpActuator(Feed, feedUnit, members)
		case Burner:
			l.lumpBurner()
		default:
			l.lumpActuator(r.role, "Nm³/h", members)
		}
	}
}

// adoptModel tells the site's furnace what the lumped one has read, in terms of its own actuators.
func (l *layout) adoptModel() {
	lumped := l.Lumped
	l.Model, l.WasteCoolsFirst = lumped.Model, lumped.WasteCoolsFirst
	l.Plumbing.BurnerAir, l.Plumbing.SteamRise = lumped.Plumbing.BurnerAir, lumped.Plumbing.SteamRise
	lumped.Plumbing.FalseAir = l.airNeeded()*(1+l.kind.reference.falseAir) - l.total(FreshAir[:]...)
	for _, inlet := range lumped.Plumbing.Air {
		for _, m := range lumped.Actuators[inlet.Actuator].Members {
			l.Plumbing.Air = append(l.Plumbing.Air, AirInlet{m.Actuator, inlet.Temp})
		}
	}
	if bed := lumped.Fluidization; bed != nil {
		l.Fluidization = &Fluidization{Air: l.ActuatorFor(PrimaryAir), Recirc: l.ActuatorFor(BedRecirc), Flow: bed.Flow}
	}
}

// readIdentified takes models of the site's own signals, and returns nil after a mistake.
func (l *layout) readIdentified(t *settings.Table, open func(string) ([]byte, error)) Model {
	own, ok := readIdentified(t, l.Furnace, open).(*Identified)
	if !ok {
		return nil
	}
	states := len(own.states)
	lump := func(row []float64, scale float64) []float64 {
		lumped := slices.Clone(row[:states])
		for _, a := range l.Lumped.Actuators {
			gain := 0.0
			for _, m := range a.Members {
				move := 1 / m.Weight / float64(len(a.Members)) // of this member, for one unit of the lumped actuator
				if a.Nominal > 0 {
					move = l.Actuators[m.Actuator].Nominal / a.Nominal
				}
				gain += row[states+m.Actuator] * move
			}
			lumped = append(lumped, gain)
		}
		for i := range lumped {
			lumped[i] *= scale
		}
		return lumped
	}
	m := &Identified{states: own.states, nominal: l.Lumped.Nominal()}
	for _, row := range own.rates {
		m.rates = append(m.rates, lump(row, 1))
	}
	for i, o := range own.outputs {
		c, source := unconverted, l.Sensor(o.Name)
		for _, s := range l.Lumped.Sensors {
			if s.Role != BedPressure && s.Sources[0] == source {
				o, c = Output{s.Name, s.Unit}, s.Conversion
			}
		}
		m.outputs, m.levels, m.resting = append(m.outputs, o), append(m.levels, lump(own.levels[i], c.Scale)), append(m.resting, c.Standard(own.resting[i]))
	}
	return m
}
