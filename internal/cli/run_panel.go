package cli

import (
	"fmt"

	"stoker/internal/cycle"
	"stoker/internal/service/panel"
)

// panelService is idle if the panel is off.
type panelService struct {
	server *panel.Server
	run    *running
}

func (p *panelService) start(r *running) error {
	s := r.site
	if s.Panel.Listen == panel.Off {
		return nil
	}
	if err := panel.CheckAddress(s.Panel.Listen); err != nil {
		return badInput(fmt.Errorf("--listen: %w", err)) // the site's has been checked
	}
	token, err := s.Panel.Token()
	if err != nil {
		return badInput(err)
	}
	line := panel.Line{
		Name: s.Line, Board: s.Wiring.Board, Version: version(), Furnace: s.Control.Furnace,
		Columns: r.controller.Columns(), Alarms: r.controller.Alarms(), Strategies: s.Control.Tuning.Strategies(),
		PlainLoops: s.Control.Tuning.PlainLoops(),
		Inputs:     r.backend.Inputs(), Broker: s.MQTT.Address(), Loop: r.loop, Desk: r.desk,
		MQTT: r.mqtt.state, Emissions: r.emissions.snapshot,
	}
	if r.plant != nil {
		line.Trainer = newTrainer(r)
	}
	p.run = r
	if p.server, err = panel.Start(s.Panel, token, line, r.log); err != nil && s.Panel.Listen == "" {
		r.log.Warn("control goes on without the panel", "error", err)
		return nil
	}
	return err
}

func (p *panelService) add(record *cycle.Record) {
	if p.server == nil {
		return
	}
	p.server.Add(record)
	if r := p.run; r.period != r.loop.Period() { // a trainer has changed the speed
		r.period = r.loop.Period()
		r.view.SetTitle(r.title())
	}
}

func (p *panelService) address() string {
	if p.server == nil {
		return ""
	}
	return p.server.URL()
}

func (p *panelService) stop() {
	if p.server != nil {
		p.server.Close()
	}
}
