package mqtt

import (
	"bytes"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"stoker/internal/testenv"
	"stoker/loops"
)

// journal is a log that may be read while it is written.
type journal struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}

// bench is a publisher with a spool on disk, and a subscriber to its telemetry that no rule restricts.
type bench struct {
	*Publisher
	t         *testing.T
	source    counting
	log       journal
	telemetry *testenv.Subscription
	seen      map[uint64]bool
}

// brisk makes retries and checks come every 2 s.
const brisk = 2 * time.Second

func newBench(t *testing.T, broker *testenv.Mosquitto, s Settings) *bench {
	b := &bench{t: t, telemetry: broker.Subscribe("stoker/one/telemetry"), seen: map[uint64]bool{}}
	s.SpoolSize = 64 << 20
	line := Line{Name: "one", Period: time.Second, Columns: columns, SpoolDir: t.TempDir()}
	b.Publisher = Start(s, line, &b.source, slog.New(slog.NewTextHandler(&b.log, nil)))
	t.Cleanup(func() {
		b.Close()
		if t.Failed() {
			t.Logf("%+v\n%s", b.State(), &b.log)
		}
	})
	return b
}

func (b *bench) alarm() bool {
	var faults loops.ServiceFaults
	b.Report(&faults)
	return faults.BrokerRefuses
}

// awaitRefusal waits for the alarm, and for the log to give its cause.
func (b *bench) awaitRefusal(cause string) {
	b.t.Helper()
	eventually(b.t, "the alarm, and in the log "+cause, func() bool { return b.alarm() && strings.Contains(b.log.String(), cause) })
}

// awaitAll waits until each record so far has come.
func (b *bench) awaitAll() {
	b.t.Helper()
	for uint64(len(b.seen)) < b.source.ready.Load() {
		b.seen[parse(b.t, b.telemetry.Next().Payload()).Seq] = true
	}
}

// awaitSpooled makes so many more records, and waits until the spool has them.
func (b *bench) awaitSpooled(records uint64) {
	b.t.Helper()
	b.source.ready.Add(records)
	eventually(b.t, "the spool", func() bool { return b.State().Spooled >= records })
}

func TestMain(m *testing.M) { testenv.MostlyWaiting(m) }

func eachProtocol(t *testing.T, test func(t *testing.T, limits Limits)) {
	t.Parallel()
	for name, limits := range map[string]Limits{"5": {}, "3.1.1": {NoVersion5: true}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, limits)
		})
	}
}

// A Mosquitto with this option acknowledges what it drops. With no limit, Debian's 2.0.11 hangs up too.
const limitedQueue = "max_queued_messages 1000000"

func restricted(t *testing.T, options ...string) (broker *testenv.Mosquitto, url string) {
	broker = testenv.NewMosquitto(t)
	url = "tcp://" + broker.Listen(append(options, "allow_anonymous true", limitedQueue)...)
	broker.Start()
	return broker, url
}

func guarded(t *testing.T, rules ...string) (broker *testenv.Mosquitto, url string, replace func(...string)) {
	broker = testenv.NewMosquitto(t)
	option, replace := broker.AccessRules(rules...)
	url = "tcp://" + broker.Listen(option, "allow_anonymous true", limitedQueue)
	broker.Start()
	return broker, url, replace
}

func gated(t *testing.T) (*testenv.Mosquitto, *testenv.Gate) {
	broker := testenv.NewMosquitto(t)
	broker.Start()
	return broker, testenv.NewGate(t, broker)
}
