//go:build !race

package panel_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"testing"
	"time"

	"stoker/internal/daemon"
	"stoker/internal/furnace"
	"stoker/internal/testenv"
	"stoker/sim"
)

// layouts are those that every part of the panel must serve.
var layouts = []string{"smallest_grate", "largest_grate", "fluidbed", "sludge"}

// Names that a site file would refuse. They must stay text all the same, also for a spreadsheet.
const (
	markedLine   = `<img src=x onerror="window.hacked=1">`
	markedSensor = `=<i>"O2",x</i>`  // that of O2
	markedAir    = `<b>air</b> & co` // the last actuator that trims O2
)

// markedSite loads a layout with any further tables, and puts markup into three of its names.
func markedSite(t *testing.T, layout string, tables ...string) *daemon.Config {
	name := map[string]string{"fluidbed": "small_fluidbed", "sludge": "small_sludge"}[layout]
	if name == "" {
		name = layout
	}
	c := must(daemon.Load(testenv.SiteFile(t, name, tables...)))
	f := c.Control.Furnace
	c.Line, f.Sensors[f.SensorFor(furnace.O2)].Name, f.Setpoints[f.SetpointFor(furnace.O2)].Name = markedLine, markedSensor, markedSensor
	air := 0
	for i := range f.Actuators {
		if f.Actuators[i].Is(furnace.TrimsO2) {
			air = i
		}
	}
	f.Actuators[air].Name = markedAir
	return c
}

// run is the daemon with all its services, on a simulated furnace that it takes for a real one.
type run struct {
	url, dir string
	furnace  *furnace.Furnace
	plant    *sim.Plant
	stop     func()
}

// startRun keeps its state in dir, where a later run may take it up. Changes need the token.
func startRun(t *testing.T, c *daemon.Config, dir string) *run {
	c.Panel.Listen, c.Panel.TokenFile = fmt.Sprint("127.0.0.1:", testenv.FreePort(t)), tokenFile(t)
	c.Realtime.Priority, c.Realtime.LockMemory = 0, false
	r := &run{url: "http://" + c.Panel.Listen, dir: dir, furnace: c.Control.Furnace}
	r.plant = must(sim.ForSite(c.Line, r.furnace, sim.Options{Seed: 1, Noise: true, RandomWaste: true}))
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		_, err := daemon.Run(ctx, daemon.Options{
			Config: c, Period: 10 * time.Millisecond, StateDir: dir, Log: io.Discard,
			Open: func(*slog.Logger) (daemon.Plant, error) { return daemon.Plant{Backend: sim.NewBackend(r.plant)}, nil },
		})
		if err != nil {
			t.Error(err)
		}
	})
	r.stop = func() { cancel(); running.Wait() }
	t.Cleanup(r.stop)
	eventually(t, "a first cycle", func() bool {
		response, err := http.Get(r.url + "/healthz")
		return t.Failed() || err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
	return r
}

// eachLayout tries every layout in turn, under marked names and in one browser. The page is unlocked, and has loaded.
func eachLayout(t *testing.T, try func(t *testing.T, p page, r *run), tables ...string) {
	t.Parallel()
	browser := openBrowser(t)
	for _, layout := range layouts {
		t.Run(layout, func(t *testing.T) {
			p, r := page{t, browser.ctx}, startRun(t, markedSite(t, layout, tables...), t.TempDir())
			p.visit(r.url)
			p.unlock()
			try(t, p, r)
			p.await(`!$("img, b, i") && !window.hacked`)
		})
	}
}
