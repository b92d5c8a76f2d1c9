package daemon

import (
	"stoker/internal/cycle"
	"stoker/internal/service/alarms"
	"stoker/internal/service/panel"
)

// alarmService keeps the alarms for the panel, and the history of events. It does so with the panel off too.
type alarmService struct {
	idle
	board *alarms.Board
}

func startAlarms(d *daemon) (service, error) {
	c := d.Config.Control
	board := alarms.Open(alarms.Line{
		Furnace: c.Furnace, Columns: d.controller.Columns(), Alarms: d.controller.Alarms(), Limits: c.Protection.Limits(c.Furnace),
		Emissions: d.monitor.Snapshot, Dispatcher: d.dispatcher, StateDir: d.stateDir,
	}, d.log)
	d.routes = append(d.routes,
		panel.Route{Path: "/api/events", Read: board.ServeEvents},
		panel.Route{Path: "/api/alarms", Read: board.ServeList},
		panel.Route{Path: "/api/alarms/history", Read: board.ServeHistory},
		panel.Route{Path: "/api/alarms/acknowledge", Change: board.Acknowledge},
		panel.Route{Path: "/api/alarms/shelve", Change: board.Shelve},
		panel.Route{Path: "/api/alarms/unshelve", Change: board.Unshelve})
	return alarmService{board: board}, nil
}

func (s alarmService) beforeCycle(in *cycle.Inputs) {
	in.StorageFailed = in.StorageFailed || s.board.Failing()
}

func (s alarmService) add(record *cycle.Record) { s.board.Add(record) }

func (s alarmService) stop() { s.board.Close() }
