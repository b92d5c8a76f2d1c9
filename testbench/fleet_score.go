package testbench

import (
	"math"

	"stoker/internal/furnace"
	"stoker/sim"
)

// FleetScore is the figures by which grates of any size and units are compared. [Score.Travel] is one of them too.
type FleetScore struct {
	SteamRMS        float64 `json:"steam_rms_percent"` // of the steam at full load
	O2RMS           float64 `json:"o2_rms"`
	MeanSteam       float64 `json:"steam_mean_percent"` // of the setpoint
	MeanUnburnt     float64 `json:"unburnt_mean"`
	MeanCO          float64 `json:"co_mean"`
	SecondsUnder850 float64 `json:"seconds_under_850"`
	BurnerShare     float64 `json:"burner_percent_of_heat"`
	InControl       float64 `json:"share_in_control"` // of the time, in which the PLC followed the controller
}

// fleetScorer adds up a FleetScore.
type fleetScorer struct {
	plant       *sim.Plant
	steam, o2   *target
	steamOutput int
	fullLoad    float64 // in the steam's own unit
	o2Unit      furnace.Conversion

	seconds float64
	sums    FleetScore // of squares, where it is an rms
}

func newFleetScorer(f *furnace.Furnace, q *sequencer) *fleetScorer {
	steam, o2 := f.Setpoints[f.SetpointFor(furnace.Steam)], f.Setpoints[f.SetpointFor(furnace.O2)]
	return &fleetScorer{
		plant: q.plant, steam: q.target(steam.Name), o2: q.target(o2.Name),
		steamOutput: findOutput(q.plant, steam.Name), fullLoad: steam.Nominal, o2Unit: o2.Conversion,
	}
}

// add takes in the second that has just passed.
func (s *fleetScorer) add() {
	vitals, steam, sums := s.plant.Vitals(), s.plant.Truth()[s.steamOutput], &s.sums
	steamError, o2Error := 100*(steam-s.steam.now)/s.fullLoad, vitals.O2-s.o2Unit.Standard(s.o2.now)
	s.seconds++
	sums.SteamRMS += steamError * steamError
	sums.O2RMS += o2Error * o2Error
	sums.MeanSteam += 100 * steam / s.steam.now
	sums.MeanUnburnt += vitals.Unburnt
	sums.MeanCO += vitals.CO
	sums.BurnerShare += 100 * vitals.Burner / vitals.DesignHeat
	if vitals.FurnaceTemp < LegalTemp {
		sums.SecondsUnder850++
	}
	if s.plant.Driven() {
		sums.InControl++
	}
}

func (s *fleetScorer) score() *FleetScore {
	sums, n := &s.sums, s.seconds
	return &FleetScore{
		SteamRMS: math.Sqrt(sums.SteamRMS / n), O2RMS: math.Sqrt(sums.O2RMS / n),
		MeanSteam: sums.MeanSteam / n, MeanUnburnt: sums.MeanUnburnt / n, MeanCO: sums.MeanCO / n,
		SecondsUnder850: sums.SecondsUnder850, BurnerShare: sums.BurnerShare / n, InControl: sums.InControl / n,
	}
}
