package panel_test

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/daemon"
	"stoker/internal/daemon/periodic"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/internal/service/panel"
	"stoker/internal/testenv"
	"stoker/sim"
)

const (
	token = "0123456789-the-token"
	// hostile is the unit of a sensor.
	hostile = `<img src=x onerror="window.hacked=1">\`
)

// testLine is a simulated furnace under control, whose panel takes it for a real one.
type testLine struct {
	*panel.Server
	dir        string
	furnace    *furnace.Furnace
	plant      *sim.Plant
	stopCycles func()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startLine(t *testing.T, plant, token string) *testLine {
	return startTrainedLine(t, plant, token, nil)
}

func startTrainedLine(t *testing.T, plant, token string, trainer panel.Trainer) *testLine {
	s := must(daemon.WithModel("").Builtin(plant))
	f := s.Control.Furnace
	f.Sensors[f.Sensor("co")].Unit = hostile
	return startSite(t, s, token, trainer)
}

func startSite(t *testing.T, s *daemon.Config, token string, trainer panel.Trainer) *testLine {
	l := &testLine{dir: t.TempDir(), furnace: s.Control.Furnace, plant: must(sim.ForSite(s.Line, s.Control.Furnace, sim.Options{Seed: 1, Noise: true, RandomWaste: true}))}
	backend, log := sim.NewBackend(l.plant), slog.New(slog.DiscardHandler)
	controller := must(cycle.New(s.Control, backend.Inputs(), backend.Outputs()))
	loop := periodic.New(backend, controller, 5*time.Millisecond)
	records, dispatcher := loop.NewReader(1024), command.Open(s.Commands, loop.Request, l.dir, log)
	l.Server = must(panel.Start(panel.Settings{Listen: "127.0.0.1:0", Hosts: []string{"gateway.example"}}, token, panel.Line{
		Name: s.Line, Board: "bench", Furnace: s.Control.Furnace, Columns: controller.Columns(), Alarms: controller.Alarms(),
		Limits:     s.Control.Protection.Limits(s.Control.Furnace),
		Strategies: s.Control.Tuning.Strategies(), Broker: "tcp://broker.example:1883", Loop: loop, Dispatcher: dispatcher, Trainer: trainer,
		MQTT: func() mqtt.State { return mqtt.State{Problem: hostile, Spooled: 7} }, Emissions: someEmissions,
		Sparkplug: func() mqtt.State { return mqtt.State{Connected: true, Published: 11, Spooled: 5} },
	}, log))

	ctx, cancel := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	workers.Go(func() { loop.Run(ctx) })
	workers.Go(func() {
		var r cycle.Record
		for tick := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-tick {
			for records.Next(&r) {
				l.Add(&r)
				dispatcher.Hear(&r)
			}
		}
	})
	l.stopCycles = func() { cancel(); workers.Wait() }
	t.Cleanup(func() { l.stopCycles(); dispatcher.Close(); l.Close() })
	eventually(t, "a first record", func() bool { return l.state(t).Cycle > 0 })
	return l
}

func someEmissions() emissions.Snapshot {
	counters := emissions.Counters{UnderTemp: emissions.UnderTemp{LegalTemp: 850}}
	half := emissions.Average{Limit: new(100.0), Running: emissions.Mean{Value: new(123.0)}}
	return emissions.Snapshot{ReferenceO2: 11, Counters: counters, Channels: []emissions.Channel{{Name: "co", Unit: hostile, HalfHour: half, Heading: true}}}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(testenv.Patience)
	for tick := time.Tick(20 * time.Millisecond); !done(); <-tick {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// ask posts body, or gets if that is "". headers are name, value, name, value.
func (l *testLine) ask(t *testing.T, path, body string, headers ...string) (*http.Response, string) {
	t.Helper()
	request := must(http.NewRequest(http.MethodGet, l.URL()+path, strings.NewReader(body)))
	if body != "" {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response, string(must(io.ReadAll(response.Body)))
}

type lineState struct {
	Cycle   uint64
	Stale   bool
	Mode    string
	Targets map[string]float64
}

func (l *testLine) state(t *testing.T) (s lineState) {
	t.Helper()
	if _, text := l.ask(t, "/api/state", ""); json.Unmarshal([]byte(text), &s) != nil {
		t.Fatalf("state %s", text)
	}
	return s
}

func (l *testLine) audit() string {
	var all []byte
	for _, name := range must(filepath.Glob(filepath.Join(l.dir, "audit*"))) {
		all = append(all, must(os.ReadFile(name))...)
	}
	return string(all)
}
