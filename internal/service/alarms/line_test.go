package alarms

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/loops"
	"stoker/sim"
)

var (
	layouts  = []string{"smallest_grate", "largest_grate", "small_fluidbed", "small_sludge"}
	builtins = []string{"grate", "fluidbed", "sludge"} // of version 1
	midnight = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	operator = command.Origin{Source: "panel", Peer: "192.0.2.7:5000"}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// testLine is a board on a simulated furnace, whose clock starts at midnight and moves a second a cycle.
type testLine struct {
	*Board
	t          testing.TB
	controller *cycle.Controller
	plant      *sim.Plant
	backend    *sim.Backend
	in         cycle.Inputs
	now        time.Time
	emissions  emissions.Snapshot
	dispatcher *command.Dispatcher
	requests   chan cycle.Request
	stop       func()
}

func startLine(t testing.TB, name, dir string) *testLine {
	s, err := site.Builtin(name)
	if !slices.Contains(builtins, name) {
		s, err = site.Load(testenv.SiteFile(t, name))
	}
	if err != nil {
		t.Fatal(err)
	}
	f, log := s.Control.Furnace, slog.New(slog.DiscardHandler)
	l := &testLine{t: t, now: midnight, requests: make(chan cycle.Request, 16)}
	l.plant = must(sim.ForSite(s.Line, f, sim.Options{Seed: 1, Noise: true, RandomWaste: true}))
	l.backend = sim.NewBackend(l.plant)
	l.in.Readings = make([]hal.Reading, len(l.backend.Inputs()))
	l.controller = must(cycle.New(s.Control, l.backend.Inputs(), l.backend.Outputs()))
	l.dispatcher = command.Open(command.Settings{}, func(r cycle.Request) error { l.requests <- r; return nil }, dir, log)
	l.Board = Open(Line{
		Furnace: f, Columns: l.controller.Columns(), Alarms: l.controller.Alarms(), Limits: s.Control.Protection.Limits(f),
		Emissions: func() emissions.Snapshot { return l.emissions }, Dispatcher: l.dispatcher, StateDir: dir,
	}, log)
	l.stop = sync.OnceFunc(func() { l.dispatcher.Close(); l.Close() })
	t.Cleanup(l.stop)
	return l
}

// run makes the requests and lets some cycles pass.
func (l *testLine) run(cycles int, requests ...cycle.Request) {
	l.in.Requests = requests
	for range cycles {
		l.backend.Read(l.in.Readings)
		l.in.Acknowledged = l.backend.Acknowledged()
		r := l.controller.Step(l.in)
		l.backend.Write(l.controller.Commands())
		l.in.Requests, l.now = nil, l.now.Add(time.Second)
		r.Time = l.now
		l.dispatcher.Hear(r)
		l.Add(r)
	}
}

// fail starts a fault, and returns what ends it.
func (l *testLine) fail(text string) (mend func()) {
	l.t.Helper()
	fault := must(sim.ParseFault(text))
	if err := l.plant.StartFault(fault); err != nil {
		l.t.Fatal(err)
	}
	return func() { l.plant.EndFault(fault) }
}

func ask(serve http.HandlerFunc, query string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	serve(w, httptest.NewRequest(http.MethodGet, "/?"+query, nil))
	return w
}

func get[T any](t testing.TB, serve http.HandlerFunc, query string) (document T) {
	t.Helper()
	w := ask(serve, query)
	if err := json.Unmarshal(w.Body.Bytes(), &document); err != nil {
		t.Fatalf("%s: %d %s", query, w.Code, w.Body)
	}
	return document
}

func (l *testLine) texts(serve http.HandlerFunc, query string) (texts []string) {
	l.t.Helper()
	for _, e := range get[eventList](l.t, serve, query).Events {
		texts = append(texts, e.Text)
	}
	return texts
}

// stage lets time pass without the furnace, and then raises each +name and clears each -name.
func (l *testLine) stage(seconds int, changes ...string) {
	l.t.Helper()
	if l.record.Cycle == 0 {
		l.run(1)
	}
	var r cycle.Record
	r.Set(&l.record)
	l.now = l.now.Add(time.Duration(seconds) * time.Second)
	r.Cycle, r.Time, r.Answered = r.Cycle+uint64(max(seconds, 0)), l.now, 0
	for _, change := range changes {
		i := slices.IndexFunc(l.line.Alarms, func(a loops.Alarm) bool { return a.Name == change[1:] })
		if i < 0 {
			l.t.Fatalf("the site has no %s", change)
		}
		r.Alarms[i] = loops.AlarmState{Active: change[0] == '+', Unacknowledged: true}
	}
	l.Add(&r)
}

func (l *testLine) served() list { return get[list](l.t, l.ServeList, "") }

// lines has each line of the list with its members in brackets. A cleared alarm has a minus.
func (l *testLine) lines() string {
	all := l.served().Alarms
	var under func(head string) []string
	under = func(head string) (names []string) {
		for _, e := range all {
			if e.Under != head {
				continue
			}
			name := e.Name
			if !e.Active {
				name = "-" + name
			}
			if members := under(e.Name); members != nil {
				name += fmt.Sprint(members)
			}
			names = append(names, name)
		}
		return names
	}
	return strings.Join(under(""), " ")
}

func (l *testLine) entry(name string) entry {
	l.t.Helper()
	all := l.served()
	for _, e := range append(all.Alarms, all.Shelved...) {
		if e.Name == name {
			return e
		}
	}
	l.t.Fatalf("%s is not among %s", name, l.lines())
	return entry{}
}

// until runs the furnace until an alarm is active.
func (l *testLine) until(name string) entry {
	l.t.Helper()
	for i := 0; i < 3600 && !l.named(name).active; i++ {
		l.run(1)
	}
	return l.entry(name)
}
