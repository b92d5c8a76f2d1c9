package daemon

import (
	"fmt"
	"io"
	"log/slog"

	"stoker/internal/cycle"
	"stoker/internal/service/console"
)

// terminal is where the log and the live view go.
type terminal struct {
	log     *slog.Logger
	outlet  *console.Outlet
	screen  *console.Screen  // nil unless a person is watching
	heldLog *console.HeldLog // nil unless the log would scribble over the view
}

func newTerminal(screen, log io.Writer) *terminal {
	t := &terminal{outlet: console.NewOutlet(log), screen: console.NewScreen(screen)}
	t.log = slog.New(slog.NewTextHandler(t.outlet, nil))
	if t.screen != nil && console.NewScreen(log) != nil {
		t.heldLog = &console.HeldLog{}
		t.log = slog.New(slog.NewTextHandler(t.heldLog, nil))
	}
	return t
}

func (t *terminal) leaveScreen() {
	if t.screen != nil {
		t.screen.Restore()
	}
	if t.heldLog != nil {
		t.heldLog.Release(t.outlet)
	}
}

func (t *terminal) close() {
	t.leaveScreen()
	t.outlet.Flush()
}

// consoleService runs if a person is watching.
type consoleService struct {
	idle
	daemon *daemon
	view   *console.View
}

func startConsole(d *daemon) (service, error) {
	if d.terminal.screen == nil {
		return nil, nil
	}
	view := console.NewView(d.title(), d.controller.Columns(), d.Config.Period())
	view.SetAlarms(d.controller.Alarms())
	return consoleService{daemon: d, view: view}, nil
}

func (s consoleService) add(record *cycle.Record) { s.view.Add(record) }

func (s consoleService) refresh() {
	d := s.daemon
	health := console.Health{Timing: d.loop.Timing(), Broker: d.Config.MQTT.Address(), MQTT: d.mqttState()}
	if d.panel != nil {
		health.Panel = d.panel.URL()
	}
	if d.terminal.heldLog != nil {
		health.Warning = d.terminal.heldLog.Warning()
	}
	s.view.SetTitle(d.title()) // a trainer may have changed the speed
	d.terminal.screen.Draw(s.view, health)
}

func (d *daemon) title() string {
	c := d.Config
	furnace := c.Control.Furnace.Type + " on " + c.Wiring.Board
	if d.plant.simulated() {
		furnace = "simulated " + c.Control.Furnace.Type
	}
	if period := d.loop.Period(); period != c.Period() {
		furnace += fmt.Sprintf(", %.5g× real time", float64(c.Period())/float64(period))
	}
	return fmt.Sprintf("stoker  %s: %s", c.Line, furnace)
}
