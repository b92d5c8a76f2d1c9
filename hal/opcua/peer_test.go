package opcua

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/testenv"
)

// peer is node-opcua, with a way to reach it.
type peer struct {
	*testenv.OPCUAServer
	server Server
}

func variable(name, dataType, value string) testenv.OPCUANode {
	return testenv.OPCUANode{Name: name, Type: dataType, Value: json.RawMessage(value), Writable: true}
}

// startPeer returns once the two trust each other.
func startPeer(t *testing.T, config testenv.OPCUAConfig) *peer {
	p := &peer{OPCUAServer: testenv.NewOPCUAServer(t, config)}
	p.server = Server{Endpoint: p.Endpoint, CertificateDir: t.TempDir(), Timeout: testenv.Patience}
	own, err := p.server.ownIdentity()
	if err != nil {
		t.Fatal(err)
	}
	p.Trust("applications", own.file)
	p.Trust("users", own.file)
	p.Start()
	pin, err := ParseFingerprint(p.Fingerprint)
	if err != nil {
		t.Fatal(err)
	}
	p.server.Pins = []Fingerprint{pin}
	return p
}

// at is a point in the peer's namespace.
func at(name string) Point { return Point{Node: NodeID{uri: "urn:plant", identifier: "s=" + name}} }

func newInput(p Point) Input {
	return Input{Name: p.String(), Point: p, Cell: hal.NewInput(testenv.Patience)}
}

func newOutput(p Point) Output {
	return Output{Name: p.String(), Point: p, Cell: hal.NewOutput(testenv.Patience)}
}

// worker is a client whose log can be read.
type worker struct {
	*Client
	mu   sync.Mutex
	said bytes.Buffer
}

func newWorker(t *testing.T, config Config) *worker {
	w := &worker{}
	config.Log = slog.New(slog.NewTextHandler(w, nil))
	var err error
	w.Client, err = New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() && w.said.Len() > 0 {
			t.Log(w.said.String())
		}
	})
	return w
}

// connected gives a worker whose rounds the test calls itself.
func connected(t *testing.T, config Config) *worker {
	w := newWorker(t, config)
	if err := w.connect(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.close)
	return w
}

func running(t *testing.T, config Config) *worker {
	w := newWorker(t, config)
	var run sync.WaitGroup
	ctx, stop := context.WithCancel(context.Background())
	run.Go(func() { w.Run(ctx) })
	t.Cleanup(func() { stop(); run.Wait() })
	return w
}

func (w *worker) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.said.Write(line)
}

func (w *worker) timesSaid(text string) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return strings.Count(w.said.String(), text)
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for end := time.Now().Add(testenv.Patience); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func mustSay(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %q", err, want)
	}
}
