package daemon

import (
	"path/filepath"

	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
)

// mqttService is a client of a broker: that of the JSON topics, or Sparkplug's.
type mqttService struct {
	idle
	client *mqtt.Client
}

func startMQTT(d *daemon) (service, error) {
	c := d.Config
	if c.MQTT.Broker == "" {
		return nil, nil
	}
	if err := c.MQTT.Check(); err != nil {
		return nil, ConfigError{err}
	}
	// Its own ring only bridges the moments in which the spool's intake gets no processor.
	d.publisher = mqtt.Start(c.MQTT, d.mqttLine("spool"), d.newReader(64), d.log)
	return mqttService{client: d.publisher.Client}, nil
}

// mqttLine describes the controller to a client that spools in this folder of the state directory.
func (d *daemon) mqttLine(folder string) mqtt.Line {
	line := mqtt.Line{
		Name: d.Config.Line, Version: d.Version, Period: d.Config.Period(),
		Columns: d.controller.Columns(), Alarms: d.controller.Alarms(), Dispatcher: d.dispatcher,
	}
	if d.stateDir != "" {
		line.SpoolDir = filepath.Join(d.stateDir, folder)
	}
	return line
}

func (s mqttService) beforeCycle(in *cycle.Inputs) { s.client.Report(&in.ServiceFaults) }

func (s mqttService) stop() { s.client.Close() }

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
