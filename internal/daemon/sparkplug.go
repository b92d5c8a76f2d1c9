package daemon

import "stoker/internal/service/sparkplug"

func startSparkplug(d *daemon) (service, error) {
	c := d.Config
	s := c.Sparkplug.Beside(c.MQTT, c.Line)
	if s.Group == "" {
		return nil, nil
	}
	if s.MQTT.Broker == "" {
		d.log.Warn("Sparkplug is off, because neither [sparkplug] nor [mqtt] names a broker")
		return nil, nil
	}
	if err := c.Sparkplug.MQTT.Check(); err != nil {
		return nil, ConfigError{err}
	}
	d.edgeNode = sparkplug.Start(s, d.mqttLine("sparkplug"), c.Commands, d.newReader(64), d.log)
	return mqttService{client: d.edgeNode}, nil
}
