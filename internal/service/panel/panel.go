// Package panel serves the operator panel, /metrics and /healthz.
//
// The server keeps the latest record and a short history, and nothing for any
// visitor. The page asks for the state twice a second, so a stalled browser
// holds one connection until it times out and nobody else notices. No lock is
// held while writing to the network.
//
// The page is static: all that comes from the site reaches it as JSON, and is
// shown as text. Every change goes through the command dispatcher.
package panel

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/net/netutil"

	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/loops"
)

const (
	mostConnections = 64
	requestTimeout  = 5 * time.Second // to send a request, and between two
	responseTimeout = 10 * time.Second
	watchInterval   = 250 * time.Millisecond
	leastPatience   = 3 * time.Second // without a cycle
)

// Line is the controller that a panel shows. Any goroutine may call its functions.
type Line struct {
	Name, Board, Version string
	Furnace              *furnace.Furnace
	Columns              []cycle.Column
	Alarms               []loops.Alarm
	Limits               []furnace.Limit
	Strategies           []string
	Inputs               []string // the board's, to tell which setpoints the plant gives
	Broker               string   // without credentials; "" for none

	Loop       Loop
	Dispatcher Dispatcher
	MQTT       func() mqtt.State
	Sparkplug  func() mqtt.State // nil without an edge node
	Emissions  func() emissions.Snapshot
	Trainer    Trainer // nil unless the furnace is simulated
	Routes     []Route // of other services
}

// Route is what another service offers on the panel. It has either Read or Change.
type Route struct {
	Path   string
	Read   http.HandlerFunc
	Change func(from command.Origin, body []byte) command.Reply // called only for those who may make changes
}

// Loop says how the cycles are going.
type Loop interface {
	Cycles() uint64
	Period() time.Duration
	Timing() periodic.Timing
}

// Dispatcher carries out and audits changes.
type Dispatcher interface {
	Submit(from command.Origin, payload []byte) command.Reply
	Note(from command.Origin, what, refusal string)
}

// Server is the panel of one line.
type Server struct {
	line    Line
	boot    string // tells a page that it has outlived its controller
	url     string
	inWords *strings.Replacer
	guard   *guard
	http    *http.Server
	stop    context.CancelFunc
	workers sync.WaitGroup

	lastCycle atomic.Pointer[time.Time] // when the count of cycles was last seen to rise
	history   *history

	mu     sync.Mutex
	record cycle.Record
}

// Start listens and serves until Close. token is that of the settings.
func Start(settings Settings, token string, line Line, log *slog.Logger) (*Server, error) {
	listener, moved, err := settings.listen()
	if err != nil {
		return nil, err
	}
	address := listener.Addr().(*net.TCPAddr)
	s := &Server{line: line, boot: rand.Text(), url: urlOf(address), inWords: line.Furnace.InWords(), history: newHistory(line.Columns, line.Furnace.Period)}
	s.record = cycle.NewRecord(len(line.Columns), len(line.Alarms), 0)
	s.guard = newGuard(settings, token, line.Trainer != nil && address.IP.IsLoopback(), line.Dispatcher)
	s.http = &http.Server{
		Handler:     s.routes(),
		ReadTimeout: requestTimeout, WriteTimeout: responseTimeout, MaxHeaderBytes: 16 << 10,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	if moved {
		log.Info("the panel's usual address is busy, so it takes a free port", "usual", defaultListen)
	}
	log.Info("panel", "url", s.url, "access", s.guard.access)

	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.workers.Go(func() { s.watchCycles(ctx) })
	s.workers.Go(func() {
		if err := s.http.Serve(netutil.LimitListener(listener, mostConnections)); !errors.Is(err, http.ErrServerClosed) {
			log.Warn("the panel has stopped", "error", err)
		}
	})
	return s, nil
}

func urlOf(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return "http://localhost:" + strconv.Itoa(address.Port)
	}
	return "http://" + address.String()
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	addAssets(mux)
	mux.HandleFunc("GET /api/line", s.serveLine)
	mux.HandleFunc("GET /api/state", s.serveState)
	mux.HandleFunc("GET /api/history", s.history.serve)
	mux.HandleFunc("GET /metrics", s.serveMetrics)
	mux.HandleFunc("GET /healthz", s.serveHealth)
	mux.Handle("POST /api/command", s.guard.change(s.line.Dispatcher.Submit))
	if s.line.Trainer != nil {
		mux.Handle("POST /api/training", s.guard.change(s.train))
	}
	for _, route := range s.line.Routes {
		if route.Read != nil {
			mux.Handle("GET "+route.Path, route.Read)
		} else {
			mux.Handle("POST "+route.Path, s.guard.change(route.Change))
		}
	}
	return s.guard.site(mux)
}

// URL is where a browser on this machine finds the panel.
func (s *Server) URL() string { return s.url }

// Add must be given every record.
func (s *Server) Add(r *cycle.Record) {
	s.history.add(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.record.Set(r)
}

// Close lets the answers under way go out, but waits for no stalled browser.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // nothing is left to save
	}
	s.stop()
	s.workers.Wait()
}

// watchCycles watches the loop itself, since records may be held up while control goes on.
func (s *Server) watchCycles(ctx context.Context) {
	var seen uint64
	for tick := time.Tick(watchInterval); ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-tick:
			if cycles := s.line.Loop.Cycles(); cycles != seen {
				seen = cycles
				s.lastCycle.Store(new(time.Now()))
			}
		}
	}
}

// patience is how long it takes for a lack of cycles to mean that they have stopped.
func (s *Server) patience() time.Duration { return max(3*s.line.Loop.Period(), leastPatience) }

func (s *Server) cycling() bool {
	if last := s.lastCycle.Load(); last != nil {
		return time.Since(*last) <= s.patience()
	}
	return s.line.Loop.Cycles() > 0
}

func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	if !s.cycling() {
		http.Error(w, "the control loop is not cycling", http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = w.Write([]byte("ok\n"))
}
