package testbench

import (
	"math"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/sim"
)

// loop is a trial under way: a controller and a plant, back to back.
type loop struct {
	trial     Trial
	suite     suite
	seconds   int // scored
	backend   *sim.Backend
	readings  []hal.Reading
	sequencer *sequencer
	events    []event // all of its

	config     cycle.Config
	controller *cycle.Controller // nil leaves the plant to its PLC
	idle       cycle.Record      // stands in for its record then
	withheld   []hal.Command     // and these for its commands

	scorer      *scorer
	fleetScorer *fleetScorer // nil but on a version 2 grate
	eventLog    *eventLog
	sampler     *sampler  // nil unless the trial is watched
	recorder    *recorder // nil unless it is recorded
}

func newLoop(t Trial) (*loop, error) {
	scenario, err := t.resolve()
	if err != nil {
		return nil, err
	}
	held, err := t.setpoints()
	if err != nil {
		return nil, err
	}
	cfg, err := t.config(held)
	if err != nil {
		return nil, err
	}
	f := t.Site.Control.Furnace
	plant, err := sim.ForSite(t.Site.Line, f, sim.Options{Seed: t.Seed, Noise: true, RandomWaste: t.RandomWaste, Vary: t.Vary, Furnace: t.Furnace, PLC: t.PLC})
	if err != nil {
		return nil, err
	}
	events, err := schedule(plant, siteEvents(f, plant, scenario.events), t.Faults, t.Orders)
	if err != nil {
		return nil, err
	}
	l := &loop{
		trial: t, config: cfg, suite: suites[suiteName(f)], seconds: int(math.Round(t.Hours * hour)),
		backend: sim.NewBackend(plant), sequencer: newSequencer(plant, held, events), events: events, idle: cycle.Record{Mode: loops.Shadow},
	}
	if suiteName(f) == sim.Fleet {
		l.fleetScorer = newFleetScorer(f, l.sequencer)
		l.fleetScorer.steam.wired = true
		l.backend.WireSetpoint(l.fleetScorer.steam.name)
	}
	l.readings, l.withheld = make([]hal.Reading, len(l.backend.Inputs())), make([]hal.Command, len(l.backend.Outputs()))
	return l, l.connect()
}

// connect builds the controller, and what watches it.
func (l *loop) connect() (err error) {
	t, cfg, plant := &l.trial, l.config, l.sequencer.plant
	var columns []cycle.Column
	if t.Strategy != PLCAlone {
		l.controller, err = cycle.New(cfg, l.backend.Inputs(), l.backend.Outputs())
		if err != nil {
			return err
		}
		columns, l.eventLog = l.controller.Columns(), newEventLog(l.controller.Alarms(), cfg.Furnace.ActuatorsFor(furnace.Feed))
	}
	l.scorer = newScorer(plant, l.sequencer.targets, columns)
	l.scorer.countTravelByRole(cfg.Furnace)
	if t.Watch != nil {
		l.sampler = newSampler(plant, l.sequencer.targets, columns)
	}
	if t.Record != nil {
		l.recorder = newRecorder(t, cfg, l.backend, l.controller)
	}
	return nil
}

func (l *loop) run() (*Score, error) {
	for now := -warmUp - l.suite.leadIn; now < -warmUp; now++ {
		if _, err := l.sequencer.advance(now); err != nil {
			return nil, err
		}
		l.backend.Write(l.withheld)
	}
	for now := -warmUp; now <= l.seconds; now++ {
		if err := l.step(now); err != nil {
			return nil, err
		}
	}
	return l.score(), nil
}

// step runs the cycle of one moment, scores that moment, and lets a second pass.
func (l *loop) step(now int) error {
	requests, err := l.sequencer.advance(now)
	if err != nil {
		return err
	}
	record, commands, err := l.control(now, requests)
	if err != nil {
		return err
	}
	l.scorer.add(now, l.sequencer.plant.Vitals(), record, commands)
	if l.sampler != nil {
		sample := l.sampler.take(now, record, commands)
		if now > 0 {
			if err := l.trial.Watch(sample); err != nil {
				return err
			}
		}
	}
	l.backend.Write(commands)
	if l.fleetScorer != nil && now >= 0 && now < l.seconds {
		l.fleetScorer.add()
	}
	return nil
}

func (l *loop) control(now int, requests []cycle.Request) (*cycle.Record, []hal.Command, error) {
	if l.controller == nil {
		return &l.idle, l.withheld, nil
	}
	if l.sequencer.restart {
		if err := l.restart(); err != nil {
			return nil, nil, err
		}
	}
	l.backend.Read(l.readings)
	in := cycle.Inputs{Readings: l.readings, Acknowledged: l.backend.Acknowledged(), Requests: requests}
	record := l.controller.Step(in)
	commands := l.controller.Commands()
	if now >= 0 {
		l.eventLog.add(now, record, commands)
	}
	if l.recorder != nil {
		return record, commands, l.recorder.add(in, record)
	}
	return record, commands, nil
}

// restart replaces the controller with a new one, which knows what a state directory would tell it.
func (l *loop) restart() (err error) {
	var memory cycle.Memory
	l.controller.Remember(&memory)
	l.controller, err = cycle.New(l.config, l.backend.Inputs(), l.backend.Outputs())
	if err == nil {
		l.controller.Restore(memory)
	}
	return err
}

func (l *loop) score() *Score {
	s := l.scorer.score()
	s.Strategy, s.Scenario, s.Seed = l.trial.Strategy, l.trial.Scenario, l.trial.Seed
	s.Arith, s.RandomWaste, s.Vary = l.trial.Arith, l.trial.RandomWaste, l.trial.Vary
	s.Staged = staged(l.events, l.seconds)
	if l.controller != nil {
		s.Events, s.Alarms, s.FeedBlocks = l.eventLog.events, l.eventLog.alarms, l.eventLog.feedBlocks
	} else {
		s.Events, s.Digest = []Event{}, ""
	}
	if l.fleetScorer != nil {
		s.FleetScore = l.fleetScorer.score()
	}
	for _, f := range l.trial.Faults {
		s.Faults = append(s.Faults, f.String())
	}
	return s
}
