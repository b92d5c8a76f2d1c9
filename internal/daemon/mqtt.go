package daemon

import (
	"path/filepath"

	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
)

// mqttService runs if there is a broker.
type mqttService struct {
	idle
	publisher *mqtt.Publisher
}

func startMQTT(d *daemon) (service, error) {
	c := d.Config
	if c.MQTT.Broker == "" {
		return nil, nil
	}
	if err := c.MQTT.Check(); err != nil {
		return nil, ConfigError{err}
	}
	line := mqtt.Line{
		Name: c.Line, Version: d.Version, Period: c.Period(),
		Columns: d.controller.Columns(), Alarms: d.controller.Alarms(), Dispatcher: d.dispatcher,
	}
	if d.stateDir != "" {
		line.SpoolDir = filepath.Join(d.stateDir, "spool")
	}
	// Its own ring only bridges the moments in which the spool's intake gets no processor.
	d.publisher = mqtt.Start(c.MQTT, line, d.newReader(64), d.log)
	return mqttService{publisher: d.publisher}, nil
}

func (s mqttService) beforeCycle(in *cycle.Inputs) { s.publisher.Report(&in.ServiceFaults) }

func (s mqttService) stop() { s.publisher.Close() }

// publish sends payload to a topic under the line's, by way of the spool. It never waits.
func (d *daemon) publish(topic string, payload []byte) {
	if d.publisher != nil {
		d.publisher.Publish(topic, payload)
	}
}

func (d *daemon) mqttState() mqtt.State {
	if d.publisher == nil {
		return mqtt.State{}
	}
	return d.publisher.State()
}
