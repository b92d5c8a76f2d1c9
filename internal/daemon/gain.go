package daemon

import (
	"stoker/internal/cycle"
	"stoker/internal/service/gain"
	"stoker/internal/service/panel"
)

// gainService runs unless the panel is off.
type gainService struct {
	idle
	comparison *gain.Comparison
	learning   *gain.Learning
}

func startGain(d *daemon) (service, error) {
	c := d.Config
	if c.Panel.Listen == panel.Off {
		return nil, nil
	}
	s := gainService{learning: gain.WatchLearning(c.Site, d.controller)}
	if dir := d.recordingDir(); dir != "" {
		s.comparison = gain.OfRecording(c.Control.Furnace, dir)
	} else {
		s.comparison = gain.OfRun(c.Control.Furnace, d.controller, c.Control.Furnace.Period, d.plant.simulated())
	}
	d.routes = append(d.routes,
		panel.Route{Path: "/api/gain", Read: s.comparison.Serve},
		panel.Route{Path: "/api/learning", Read: s.learning.Serve})
	return s, nil
}

func (s gainService) afterCycle(*cycle.Inputs, *cycle.Record) { s.learning.Take() }

func (s gainService) add(r *cycle.Record) { s.comparison.Add(r) }

func (s gainService) stop() { s.comparison.Close() }
