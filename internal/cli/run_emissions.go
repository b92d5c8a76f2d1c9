package cli

import (
	"stoker/internal/cycle"
	"stoker/internal/service/emissions"
	"stoker/loops"
)

// emissionService keeps the emission averages.
type emissionService struct {
	monitor *emissions.Monitor // nil until the start
}

func (e *emissionService) start(r *running) error {
	s := r.site
	e.monitor = emissions.Start(s.Emissions, emissions.Line{
		Name: s.Line, Columns: r.controller.Columns(), LegalTemp: s.Control.Protection.LegalTemp(),
		Period: plantPeriod(s), PlantTime: r.period != plantPeriod(s) || r.plant != nil,
		StateDir: r.stateDir, Publish: r.mqtt.publish,
	}, r.log)
	return nil
}

func (e *emissionService) add(record *cycle.Record) {
	if e.monitor != nil {
		e.monitor.Add(record)
	}
}

// report runs on the cycle's goroutine.
func (e *emissionService) report(t *loops.Troubles) {
	if e.monitor != nil {
		t.EmissionHeading, t.EmissionOver = e.monitor.Heading(), e.monitor.Over()
		t.StorageFailed = t.StorageFailed || e.monitor.Failing()
	}
}

// snapshot is safe from any goroutine.
func (e *emissionService) snapshot() emissions.Snapshot {
	if e.monitor == nil {
		return emissions.Snapshot{}
	}
	return e.monitor.Snapshot()
}

func (e *emissionService) stop() {
	if e.monitor != nil {
		e.monitor.Close()
	}
}
