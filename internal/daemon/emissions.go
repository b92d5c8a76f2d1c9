package daemon

import (
	"stoker/internal/cycle"
	"stoker/internal/service/emissions"
)

// emissionService keeps the emission averages.
type emissionService struct {
	idle
	monitor *emissions.Monitor
}

func startEmissions(d *daemon) (service, error) {
	c := d.Config
	d.monitor = emissions.Start(c.Emissions, emissions.Line{
		Name: c.Line, Columns: d.controller.Columns(), LegalTemp: c.Control.Protection.LegalTemp(),
		Period: c.Period(), PlantTime: d.Period != c.Period() || d.plant.simulated(),
		StateDir: d.stateDir, Publish: d.publish,
	}, d.log)
	return emissionService{monitor: d.monitor}, nil
}

func (s emissionService) beforeCycle(in *cycle.Inputs) {
	in.EmissionHeading, in.EmissionOver = s.monitor.Heading(), s.monitor.Over()
	in.StorageFailed = in.StorageFailed || s.monitor.Failing()
}

func (s emissionService) add(record *cycle.Record) { s.monitor.Add(record) }

func (s emissionService) stop() { s.monitor.Close() }
