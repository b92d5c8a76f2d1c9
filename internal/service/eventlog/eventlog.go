// Package eventlog logs a controller's changes: its modes, its alarms, the quality of its sensors and its adaptation.
package eventlog

import (
	"context"
	"log/slog"
	"strconv"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

var alarmLevels = [...]slog.Level{loops.Notice: slog.LevelInfo, loops.Warning: slog.LevelWarn, loops.Critical: slog.LevelError}

// Log writes a line for each change.
type Log struct {
	log      *slog.Logger
	columns  []cycle.Column
	alarms   []loops.Alarm
	detector *cycle.ChangeDetector
}

// New returns the log of records with the given columns and alarms.
func New(log *slog.Logger, columns []cycle.Column, alarms []loops.Alarm) *Log {
	return &Log{log, columns, alarms, cycle.NewChangeDetector(columns, alarms)}
}

// Add takes in the next record. It allocates only if something has changed.
func (l *Log) Add(r *cycle.Record) {
	for _, change := range l.detector.Next(r) {
		switch change.Kind {
		case cycle.QualityChanged:
			l.quality(l.columns[change.Index].Name, change.Was, r.Quality[change.Index], r.Cycle)
		case cycle.AlarmRaised:
			alarm := l.alarms[change.Index]
			l.log.Log(context.Background(), alarmLevels[alarm.Severity], "alarm raised",
				"alarm", alarm.Name, "severity", alarm.Severity.String(), "text", alarm.Text, "cycle", r.Cycle)
		case cycle.AlarmAcknowledged:
			l.log.Info("alarm acknowledged", "alarm", l.alarms[change.Index].Name, "cycle", r.Cycle)
		case cycle.AlarmCleared:
			l.log.Info("alarm cleared", "alarm", l.alarms[change.Index].Name, "cycle", r.Cycle)
		case cycle.ModeChanged, cycle.ReasonChanged:
			l.mode(r)
		case cycle.ModelAdapted:
			l.adapted(r)
		}
	}
}

func (l *Log) adapted(r *cycle.Record) {
	var values []slog.Attr
	for i, c := range l.columns {
		if c.Kind == cycle.Adapted {
			values = append(values, slog.String(c.Name, strconv.FormatFloat(r.Values[i], 'f', 2, 64)))
		}
	}
	l.log.LogAttrs(context.Background(), slog.LevelInfo, "model adapted", append(values, slog.Uint64("cycle", r.Cycle))...)
}

func (l *Log) mode(r *cycle.Record) {
	level := slog.LevelInfo
	if r.Mode == loops.Fallback || r.Mode == loops.Safe {
		level = slog.LevelWarn
	}
	l.log.Log(context.Background(), level, "mode", "mode", r.Mode.String(), "reason", r.Reason, "strategy", r.Strategy, "cycle", r.Cycle)
}

// quality keeps quiet about a sensor's first reading, if it is good.
func (l *Log) quality(sensor string, was, is hal.Quality, cycle uint64) {
	switch {
	case is != hal.Good:
		l.log.Warn("sensor is bad", "sensor", sensor, "quality", is.String(), "cycle", cycle)
	case was != hal.Missing:
		l.log.Info("sensor is good again", "sensor", sensor, "cycle", cycle)
	}
}
