package daemon

import "stoker/internal/cycle"

// statusService keeps systemd's status line at the mode and its reason.
type statusService struct {
	idle
	watchdogs *watchdogs
	detector  *cycle.ChangeDetector
}

func startStatus(d *daemon) (service, error) {
	return statusService{watchdogs: d.watchdogs, detector: cycle.NewChangeDetector(nil, nil)}, nil
}

func (s statusService) add(record *cycle.Record) {
	for _, change := range s.detector.Next(record) {
		if change.Kind == cycle.ModeChanged || change.Kind == cycle.ReasonChanged {
			s.watchdogs.status.Store(new(record.Mode.String() + ": " + record.Reason))
		}
	}
}
