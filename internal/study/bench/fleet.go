package bench

import (
	"fmt"
	"strconv"
	"strings"

	"stoker/sim"
	"stoker/testbench"
)

// The fleet's baselines are its PLCs, with no controller beside them.
const (
	plcPrefix = testbench.PLCAlone + "-"
	plcACC    = plcPrefix + "acc"
	plcPI     = plcPrefix + "pi"
)

const (
	fleetSize       = 20 // furnaces that the targets are for
	shortFleetSize  = 3
	shortFleetHours = 4
)

// baselineOf names the strategy that ratios on a plant are to.
func baselineOf(plant string) string { return baselines(plant)[0] }

// fleetSubjects lists the PLCs and the strategies in each scenario.
func fleetSubjects() ([]trial, error) {
	s, err := trial{plant: sim.Fleet, furnace: 1}.site()
	if err != nil {
		return nil, err
	}
	return crossed(sim.Fleet, withBaselines(sim.Fleet, s.Control.Tuning.Strategies()), s.Control.Strategy), nil
}

// overFurnaces gives a trial each furnace, on the first seed.
func (p *Plan) overFurnaces(t trial) []trial {
	t.seed = p.options.Seeds[0]
	if p.options.Short {
		t.hours = shortFleetHours
	}
	var trials []trial
	for _, t.furnace = range p.options.Furnaces {
		trials = append(trials, t)
	}
	return trials
}

func firstFurnaces(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	return numbers
}

// underPI is the same trial under the PLC's single loops.
func (t trial) underPI() trial {
	t.strategy, t.arith = plcPI, ""
	return t
}

func ofFleet(name, unit string, figure func(*testbench.FleetScore) float64) measure {
	return total(name, unit, func(s *testbench.Score) float64 { return figure(s.FleetScore) })
}

var (
	fleetSteam   = ofFleet("steam rms", "%", func(s *testbench.FleetScore) float64 { return s.SteamRMS })
	fleetO2      = ofFleet("o2 rms", "%", func(s *testbench.FleetScore) float64 { return s.O2RMS })
	fleetUnburnt = ofFleet("mean unburnt", "%", func(s *testbench.FleetScore) float64 { return s.MeanUnburnt })
	fleetBurner  = ofFleet("burner", "% of heat", func(s *testbench.FleetScore) float64 { return s.BurnerShare })
	underPLC     = ofFleet("time under the PLC", "%", func(s *testbench.FleetScore) float64 { return 100 * (1 - s.InControl) })

	fleetCompared = []measure{fleetSteam, fleetO2, travel, fleetUnburnt, underTemp, fleetBurner}
)

// furnaceTable has each furnace's steam error under each strategy, in the first scenario that was run.
func (r *Result) furnaceTable() (scenario string, t table) {
	columns := []string{">Furnace"}
	var compared []Comparison
	for _, c := range r.shown(sim.Fleet) {
		if compared == nil || c.Scenario == scenario {
			scenario, columns, compared = c.Scenario, append(columns, ">"+c.Strategy), append(compared, c)
		}
	}
	t = newTable(columns...)
	for i, number := range r.Furnaces {
		cells := []string{strconv.Itoa(number)}
		for _, c := range compared {
			cells = append(cells, Number(c.steamByFurnace[i]).String())
		}
		t.add(cells...)
	}
	return scenario, t
}

// furnaceList writes runs of numbers as ranges.
func furnaceList(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		part := strconv.Itoa(numbers[0])
		if run > 1 {
			part += fmt.Sprintf(" to %d", numbers[run-1])
		}
		parts, numbers = append(parts, part), numbers[run:]
	}
	return strings.Join(parts, ", ")
}
