package cli

import (
	"path/filepath"
	"time"

	"stoker/internal/service/mqtt"
	"stoker/loops"
)

// mqttService is idle without a broker.
type mqttService struct {
	publisher *mqtt.Publisher
}

type mqttSummary struct {
	mqtt.State
}

func (m *mqttService) start(r *running) error {
	s := r.site
	if s.MQTT.Broker == "" {
		return nil
	}
	if err := s.MQTT.Check(); err != nil {
		return badInput(err)
	}
	line := mqtt.Line{
		Name: s.Line, Version: version(), Period: plantPeriod(s),
		Columns: r.controller.Columns(), Alarms: r.controller.Alarms(), Desk: r.desk,
	}
	if r.stateDir != "" {
		line.SpoolDir = filepath.Join(r.stateDir, "spool")
	}
	// The ring only bridges the moments in which the spool's intake gets no processor.
	records := r.loop.NewReader(min(watchBacklog, 64+int(5*time.Second/r.period)))
	m.publisher = mqtt.Start(s.MQTT, line, records, r.log)
	return nil
}

// report runs on the cycle's goroutine.
func (m *mqttService) report(t *loops.Troubles) {
	if m.publisher != nil {
		m.publisher.Report(t)
	}
}

// publish sends payload to a topic under the line's, by way of the spool. It never waits.
func (m *mqttService) publish(topic string, payload []byte) {
	if m.publisher != nil {
		m.publisher.Publish(topic, payload)
	}
}

func (m *mqttService) state() mqtt.State {
	if m.publisher == nil {
		return mqtt.State{}
	}
	return m.publisher.State()
}

func (m *mqttService) summary() *mqttSummary {
	if m.publisher == nil {
		return nil
	}
	return &mqttSummary{m.publisher.State()}
}

func (m *mqttService) stop() {
	if m.publisher != nil {
		m.publisher.Close()
	}
}
