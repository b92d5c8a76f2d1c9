package cli

import (
	"fmt"
	"io"
	"log/slog"
	"time"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/service/command"
	"stoker/internal/service/console"
	"stoker/internal/site"
	"stoker/internal/store/state"
	"stoker/sim"
)

const (
	watchInterval   = 200 * time.Millisecond
	watchBacklog    = 2048 // records at most: one interval at the fastest speed
	summaryInterval = time.Minute
)

// running is everything beside the loop of `stoker run`: the log, the live
// view and the telemetry. Any of them may stall without holding up the loop.
type running struct {
	site   *site.Site
	period time.Duration // real time between cycles
	log    *slog.Logger

	stateDir string // "" if this run keeps no state
	store    *state.Store

	backend    hal.Backend
	plant      *sim.Plant // nil unless the board is sim
	controller *cycle.Controller
	loop       *periodic.Loop
	records    *periodic.Reader
	journal    journal
	view       *console.View

	watchdogs *watchdogs

	screen  *console.Screen // nil unless a person is watching
	heldLog *console.HeldLog
	stderr  *console.Outlet

	desk      *command.Desk
	mqtt      mqttService
	emissions emissionService
	panel     panelService
	recording recordingService
}

// runSummary is what --json prints.
type runSummary struct {
	periodic.Timing
	Mode      string            `json:"mode"`
	Reason    string            `json:"reason"`
	Strategy  string            `json:"strategy"`
	Realtime  periodic.Realtime `json:"realtime"`
	MQTT      *mqttSummary      `json:"mqtt,omitempty"`
	Recording *recordingSummary `json:"recording,omitempty"`
}

// useScreen shows the live view, and holds back the log until leaveScreen.
func (r *running) useScreen(screen *console.Screen, stderr io.Writer) {
	r.screen = screen
	if console.NewScreen(stderr) != nil {
		r.heldLog = &console.HeldLog{}
		r.log = slog.New(slog.NewTextHandler(r.heldLog, nil))
	}
}

func (r *running) leaveScreen() {
	if r.screen != nil {
		r.screen.Restore()
	}
	if r.heldLog != nil {
		r.heldLog.Release(r.stderr)
	}
}

// start attaches the readers to a loop that is about to run.
func (r *running) start(loop *periodic.Loop) {
	s, columns, alarms := r.site, r.controller.Columns(), r.controller.Alarms()
	r.loop, r.records = loop, loop.NewReader(min(watchBacklog, 256+int(5*time.Second/r.period)))
	r.journal = journal{log: r.log, columns: columns, alarms: alarms}
	r.view = console.NewView(r.title(), columns, plantPeriod(s))
	r.view.SetAlarms(alarms)
	r.log.Info("started", "version", version(), "line", s.Line, "furnace", s.Control.Furnace.Type,
		"board", s.Wiring.Board, "strategy", s.Control.Strategy, "period", r.period)
	loop.UseRealtime(s.Realtime, r.log)
}

// startServices starts what works beside the loop, each after those that it uses.
func (r *running) startServices() error {
	r.desk = command.Open(r.site.Commands, r.loop.Request, r.stateDir, r.log)
	for _, start := range []func(*running) error{r.recording.start, r.emissions.start, r.mqtt.start, r.panel.start} {
		if err := start(r); err != nil {
			return err
		}
	}
	return nil
}

// stopServices also takes those that never started.
func (r *running) stopServices() {
	if r.desk != nil {
		r.desk.Close()
	}
	r.recording.stop(r)
	r.panel.stop()
	r.emissions.stop()
	r.mqtt.stop()
}

func (r *running) title() string {
	s := r.site
	furnace := s.Control.Furnace.Type + " on " + s.Wiring.Board
	if s.Wiring.Board == boards.Sim {
		furnace = "simulated " + s.Control.Furnace.Type
	}
	if plant := plantPeriod(s); plant != r.period {
		furnace += fmt.Sprintf(", %.5g× real time", float64(plant)/float64(r.period))
	}
	return fmt.Sprintf("stoker  %s: %s", s.Line, furnace)
}

// watch runs control on a goroutine of its own, and reports on it until it returns.
func (r *running) watch(control func() error) error {
	done := make(chan error, 1)
	go func() { done <- control() }()
	refresh, summarise := time.Tick(watchInterval), time.Tick(summaryInterval)
	for {
		select {
		case <-refresh:
			r.catchUp()
			if r.screen != nil {
				r.screen.Draw(r.view, r.health())
			}
		case <-summarise:
			r.journal.summarise("running", r.summary())
		case err := <-done:
			r.catchUp()
			return err
		}
	}
}

func (r *running) catchUp() {
	var record cycle.Record
	for r.records.Next(&record) {
		if last := &r.journal.last; record.Mode != last.Mode || record.Reason != last.Reason {
			r.watchdogs.status.Store(new(record.Mode.String() + ": " + record.Reason))
		}
		r.desk.Hear(&record)
		r.emissions.add(&record)
		r.panel.add(&record)
		r.journal.add(&record)
		r.view.Add(&record)
	}
}

func (r *running) health() console.Health {
	h := console.Health{Timing: r.loop.Timing(), Broker: r.site.MQTT.Address(), MQTT: r.mqtt.state(), Panel: r.panel.address()}
	if r.heldLog != nil {
		h.Warning = r.heldLog.Warning()
	}
	return h
}

// finish follows the end of the loop.
func (r *running) finish() runSummary {
	summary := r.summary()
	summary.Realtime = r.loop.Realtime()
	r.journal.summarise("stopped", summary)
	return summary
}

func (r *running) summary() runSummary {
	last := &r.journal.last
	return runSummary{Timing: r.loop.Timing(), Mode: last.Mode.String(), Reason: last.Reason, Strategy: last.Strategy, MQTT: r.mqtt.summary(), Recording: r.recording.summary()}
}
