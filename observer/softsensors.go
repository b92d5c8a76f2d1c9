package observer

import (
	"fmt"
	"math"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/furnace/soft"
)

// efficiencyMemory averages the boiler's balance, in s: it stores minutes of heat.
const efficiencyMemory = 1800.0

// SoftSensors gives what follows from the readings by a steady balance of mass
// or heat. A value is NaN while a reading that it needs is bad.
type SoftSensors struct {
	Outputs []furnace.Output
	Values  []float64

	furnace         *furnace.Furnace
	o2, steam, lhv  int
	burner          int
	probes          []int
	air             channel // the air flow, as late as the O2 reading
	flow            float64 // of air in the last cycle, Nm³/h
	steamed, burned float64 // mean t/h of steam, and GJ/h of fuel
	averaged        float64 // s
}

// NewSoftSensors returns those soft sensors that the furnace has the instruments for.
func NewSoftSensors(f *furnace.Furnace) *SoftSensors {
	s := &SoftSensors{furnace: f, o2: f.SensorFor(furnace.O2), steam: f.SensorFor(furnace.Steam), lhv: f.Output("lhv")}
	s.air = newChannel(f.Sensors[s.o2], f.Period)
	s.burner = f.ActuatorFor(furnace.Burner)
	feedUnit := f.Actuators[f.ActuatorFor(furnace.Feed)].Unit
	s.Outputs = []furnace.Output{{Name: "excess_air", Unit: "%"}, {Name: "burn_rate", Unit: feedUnit}, {Name: "flue_gas_flow", Unit: "Nm³/h"}}
	if s.hasFlame() {
		s.Outputs = append(s.Outputs, furnace.Output{Name: "flame_temp", Unit: "°C"})
	}
	if f.Plumbing.SteamRise > 0 {
		s.Outputs = append(s.Outputs, furnace.Output{Name: "boiler_efficiency", Unit: "%"})
	}
	if f.Probe != nil {
		for i, sensor := range f.Sensors {
			if sensor.Role == furnace.BedPressure {
				s.probes = append(s.probes, i)
				s.Outputs = append(s.Outputs, furnace.Output{Name: fmt.Sprint("probe_height_", len(s.probes)), Unit: "m"})
			}
		}
	}
	s.Values = make([]float64, len(s.Outputs))
	return s
}

// hasFlame reports whether the waste burns in fresh air alone. Recirculated gas
// keeps a fire hundreds of degrees under the flame temperature of that air.
func (s *SoftSensors) hasFlame() bool { return s.furnace.Fluidization == nil }

// Step computes the values of one cycle, in the order of Outputs.
func (s *SoftSensors) Step(readings []hal.Reading, positions []float64, e *Estimate) {
	f, waste := s.furnace, &s.furnace.Waste
	flow, temp := s.freshAir(positions)
	o2 := readings[s.o2].Usable()
	if f.Plumbing.WetO2 {
		o2 = s.dried(o2)
	}
	lhv := waste.WetLHV(waste.DryLHV)
	if s.lhv >= 0 {
		lhv = e.Output[s.lhv]
	}
	air, burning := soft.Air(flow), s.burning(flow, o2, positions[s.burner])
	values := append(s.Values[:0], 100*waste.ExcessAir(o2), burning*f.FeedPerKilogram(), waste.FlueGas(burning, air).Wet())
	if s.hasFlame() {
		values = append(values, waste.FlameTemperature(burning, lhv, air, temp))
	}
	if f.Plumbing.SteamRise > 0 {
		values = append(values, 100*s.efficiency(readings[s.steam].Usable(), burning/1000*lhv))
	}
	for _, sensor := range s.probes {
		values = append(values, f.Probe.Height(readings[sensor].Usable(), positions[f.Plumbing.Air[0].Actuator]))
	}
	s.Values = values
}

// burning returns the kg/h of waste that leave so much O2 in the air, once a
// burner without air of its own has had its share.
func (s *SoftSensors) burning(air, dryO2, burner float64) float64 {
	need, _ := s.furnace.Waste.Stoichiometric()
	return max(s.furnace.Waste.BurnRate(air, dryO2)-s.furnace.Plumbing.BurnerAir*burner/need, 0)
}

// freshAir returns the air flow that the O2 reading belongs to, and its mean temperature.
func (s *SoftSensors) freshAir(positions []float64) (flow, temp float64) {
	for _, inlet := range s.furnace.Plumbing.Air {
		flow += positions[inlet.Actuator]
		temp += positions[inlet.Actuator] * inlet.Temp
	}
	if s.flow > 0 {
		s.air.advance(flow - s.flow)
	}
	s.flow = flow
	return max(flow-s.air.unseen()+s.furnace.Plumbing.FalseAir, 0), temp / flow
}

// dried converts O2 in wet gas to dry gas, for the mean waste.
func (s *SoftSensors) dried(wetO2 float64) float64 {
	_, flue := s.furnace.Waste.Stoichiometric()
	excess := flue.Wet() * wetO2 / (21 - wetO2)
	return soft.DryO2(wetO2, flue.H2O/(flue.Wet()+excess))
}

func (s *SoftSensors) efficiency(steam, fuelHeat float64) float64 {
	if math.IsNaN(steam + fuelHeat) {
		return math.NaN()
	}
	s.steamed += (steam - s.steamed) * s.furnace.Period / efficiencyMemory
	s.burned += (fuelHeat - s.burned) * s.furnace.Period / efficiencyMemory
	s.averaged += s.furnace.Period
	if s.averaged < efficiencyMemory/2 {
		return math.NaN()
	}
	return soft.BoilerEfficiency(soft.Stream{Flow: s.steamed, Hot: s.furnace.Plumbing.SteamRise}, soft.Stream{}, s.burned, 1)
}
