package daemon

import (
	"fmt"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/panel"
)

// fastestTraining is what the rings of a run that started in real time can take.
const fastestTraining = 300

// Trainer stages faults and upsets on a simulated plant. Any goroutine may call it.
type Trainer interface {
	Exercises() []panel.Exercise
	InForce() []string
	Set(exercise string, on bool) error
}

// panelService runs unless the panel is off.
type panelService struct {
	idle
	server *panel.Server
}

func startPanel(d *daemon) (service, error) {
	c := d.Config
	if c.Panel.Listen == panel.Off {
		return nil, nil
	}
	token, err := c.Panel.Token()
	if err != nil {
		return nil, ConfigError{err}
	}
	line := panel.Line{
		Name: c.Line, Board: c.Wiring.Board, Version: d.Version, Furnace: c.Control.Furnace,
		Columns: d.controller.Columns(), Alarms: d.controller.Alarms(), Strategies: c.Control.Tuning.Strategies(),
		Inputs: d.plant.Inputs(), Broker: c.MQTT.Address(), Loop: d.loop, Dispatcher: d.dispatcher,
		MQTT: d.mqttState, Emissions: d.monitor.Snapshot, Limits: c.Control.Protection.Limits(c.Control.Furnace), Routes: d.routes,
	}
	if d.edgeNode != nil {
		line.Sparkplug = d.edgeNode.State
	}
	if d.plant.simulated() {
		line.Trainer = pacedTrainer{d.plant.Trainer, d}
	}
	d.panel, err = panel.Start(c.Panel, token, line, d.log)
	switch {
	case err == nil:
		return panelService{server: d.panel}, nil
	case c.Panel.Listen == "":
		d.log.Warn("control goes on without the panel", "error", err)
		return nil, nil
	}
	return nil, err
}

func (s panelService) add(record *cycle.Record) { s.server.Add(record) }

func (s panelService) stop() { s.server.Close() }

// pacedTrainer adds the speed of the loop to what a plant's trainer can change.
type pacedTrainer struct {
	Trainer
	daemon *daemon
}

func (t pacedTrainer) SetSpeed(speed float64) error {
	if !(speed >= 1 && speed <= fastestTraining) {
		return fmt.Errorf("the speed must be from 1 to %d times real time", fastestTraining)
	}
	d, period := t.daemon, time.Duration(float64(time.Second)/speed)
	timeouts := []time.Duration{d.watchdogs.manager.WatchdogTimeout}
	if d.Config.Watchdog.Device != "" {
		timeouts = append(timeouts, d.Config.Watchdog.Timeout)
	}
	for _, timeout := range timeouts {
		if err := checkTimeout("a watchdog's timeout", timeout, period); err != nil {
			return err
		}
	}
	d.loop.SetPeriod(period)
	return nil
}
