package testbench

import (
	"cmp"
	"fmt"
	"slices"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/sim"
)

// Calm is the scenario in which nothing happens. Only a Stage has it.
const Calm = "calm"

// Stage puts a plant through a scenario and faults while its controller runs
// elsewhere, as on a bench. The scenario's setpoints and manual values reach
// only the plant's PLC, so someone has to give the controller the same.
type Stage struct {
	Plant    *sim.Plant
	Scenario string
	// OperatorOnly is set if the scenario has events, and none is the plant's.
	OperatorOnly bool

	sequencer *sequencer
}

// NewStage builds a built-in plant as a trial would. The scenario decides whether its waste is random.
func NewStage(plant, scenarioName string, options sim.Options, faults []sim.Fault) (*Stage, error) {
	return newStage("", &furnace.Furnace{Type: plant, Version: 1}, scenarioName, options, faults)
}

// NewSiteStage is NewStage for the plant of a site. An empty scenario is that plant's default.
func NewSiteStage(s *site.Site, scenarioName string, options sim.Options, faults []sim.Fault) (*Stage, error) {
	f := s.Control.Furnace
	return newStage(s.Line, f, cmp.Or(scenarioName, Scenarios(suiteName(f))[0]), options, faults)
}

func newStage(line string, f *furnace.Furnace, scenarioName string, options sim.Options, faults []sim.Fault) (*Stage, error) {
	s, unknown := findScenario(suiteName(f), scenarioName)
	options.RandomWaste = s.randomWaste
	p, err := sim.ForSite(line, f, options)
	if err != nil {
		return nil, err
	}
	if unknown != nil && scenarioName != Calm {
		return nil, fmt.Errorf("%w, %s", unknown, Calm)
	}
	events := slices.Clone(siteEvents(f, p, s.events))
	operatorOnly := len(events) > 0 && !slices.ContainsFunc(events, func(e event) bool { return !e.byOperator() })
	if p.PLC() == "" {
		events = slices.DeleteFunc(events, event.byOperator)
	}
	events, err = schedule(p, events, faults, nil)
	if err != nil {
		return nil, err
	}
	return &Stage{Plant: p, Scenario: scenarioName, OperatorOnly: operatorOnly, sequencer: newSequencer(p, siteSetpoints(f), events)}, nil
}

// Advance applies what is due by a second from the end of the warm-up, and
// tells of each thing in a few words.
func (s *Stage) Advance(now int, tell func(string)) {
	pending := s.sequencer.pending
	_, err := s.sequencer.advance(now)
	for _, e := range pending[:len(pending)-len(s.sequencer.pending)] {
		tell(e.describe())
	}
	if err != nil {
		tell(err.Error())
	}
}

func (e event) byOperator() bool {
	return e.do == scaleSetpoint || e.do == setManual || e.do == order
}
