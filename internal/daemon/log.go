package daemon

import (
	"context"
	"log/slog"
	"slices"
	"strconv"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/service/eventlog"
	"stoker/internal/service/mqtt"
)

const summaryInterval = time.Minute

// Summary is how a run has gone.
type Summary struct {
	periodic.Timing
	Mode      string            `json:"mode"`
	Reason    string            `json:"reason"`
	Strategy  string            `json:"strategy"`
	Realtime  periodic.Realtime `json:"realtime"`
	MQTT      *mqtt.State       `json:"mqtt,omitempty"`
	Sparkplug *mqtt.State       `json:"sparkplug,omitempty"`
	Recording *RecordingSummary `json:"recording,omitempty"`
}

// RecordingSummary is where the run was recorded.
type RecordingSummary struct {
	Dir  string `json:"dir"`
	Lost uint64 `json:"lost"` // cycles
}

// logService logs each change, and now and then a summary.
type logService struct {
	idle
	daemon *daemon
	events *eventlog.Log
	due    <-chan time.Time
}

func startLog(d *daemon) (service, error) {
	events := eventlog.New(d.log, d.controller.Columns(), d.controller.Alarms())
	return logService{daemon: d, events: events, due: time.Tick(summaryInterval)}, nil
}

func (s logService) add(record *cycle.Record) { s.events.Add(record) }

func (s logService) refresh() {
	select {
	case <-s.due:
		s.daemon.logSummary("running", s.daemon.summary())
	default:
	}
}

func (d *daemon) summary() Summary {
	s := Summary{Timing: d.loop.Timing(), Mode: d.last.Mode.String(), Reason: d.last.Reason, Strategy: d.last.Strategy}
	if d.publisher != nil {
		s.MQTT = new(d.publisher.State())
	}
	if d.edgeNode != nil {
		s.Sparkplug = new(d.edgeNode.State())
	}
	if d.recorder != nil {
		s.Recording = &RecordingSummary{d.recordingDir(), d.recorder.Lost()}
	}
	return s
}

// logSummary logs the timing, and the latest of each value that has a setpoint.
func (d *daemon) logSummary(message string, s Summary) {
	attrs, columns := []slog.Attr{slog.String("mode", s.Mode)}, d.controller.Columns()
	for i, column := range columns {
		held := slices.ContainsFunc(columns, func(c cycle.Column) bool { return c.Kind == cycle.Setpoint && c.Signal == column.Name })
		if held && d.last.Cycle > 0 {
			attrs = append(attrs, slog.String(column.Name, strconv.FormatFloat(d.last.Values[i], 'g', 4, 64)))
		}
	}
	attrs = append(attrs, slog.Uint64("cycles", s.Cycles), slog.Uint64("missed", s.Missed),
		slog.Int("wake_p99_us", int(s.Wake.P99)), slog.Int("step_p99_us", int(s.Step.P99)))
	attrs = slices.Concat(attrs, clientAttrs("mqtt", s.MQTT), clientAttrs("sparkplug", s.Sparkplug))
	d.log.LogAttrs(context.Background(), slog.LevelInfo, message, attrs...)
}

func clientAttrs(name string, s *mqtt.State) []slog.Attr {
	if s == nil {
		return nil
	}
	return []slog.Attr{
		slog.Bool(name+"_connected", s.Connected), slog.Uint64(name+"_published", s.Published), slog.Uint64(name+"_spooled", s.Spooled),
		slog.Uint64(name+"_dropped", s.Dropped), slog.Uint64(name+"_lost", s.Lost),
	}
}
