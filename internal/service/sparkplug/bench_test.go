package sparkplug

import (
	"fmt"
	"log/slog"
	"math"
	"sync"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/service/mqtt"
	"stoker/internal/testenv"
	"stoker/loops"
)

func TestMain(m *testing.M) { testenv.MostlyWaiting(m) }

var line = mqtt.Line{
	Name: "one", Version: "v1", Period: time.Second,
	Columns: []cycle.Column{
		{Name: "steam", Unit: "t/h"}, {Name: "o2", Unit: "%"}, {Name: "steam_setpoint", Signal: "steam", Unit: "t/h", Kind: cycle.Setpoint},
		{Name: "feed_command", Signal: "feed", Unit: "%", Kind: cycle.Command}, {Name: "enable", Kind: cycle.Flag}, {Name: "trips", Kind: cycle.Counter},
	},
	Alarms: []loops.Alarm{{Name: "sensor_lost.o2"}},
}

var epoch = time.Date(2026, 3, 29, 0, 0, 0, 0, time.UTC)

// record has the cycle's number as its steam.
func record(n uint64) cycle.Record {
	return cycle.Record{
		Cycle: n, Time: epoch.Add(time.Duration(n) * time.Second), Mode: loops.Auto, Reason: "asked", Strategy: "lqr",
		Values:  []float64{float64(n), 6.5, 100, 40, 1, 123456789},
		Quality: []hal.Quality{hal.Good, hal.Good, hal.Good, hal.Good, hal.Good, hal.Good},
		Alarms:  make([]loops.AlarmState, 1), Setpoints: []cycle.SetpointState{{Target: 100}},
	}
}

func loseO2(r *cycle.Record) {
	r.Values[1], r.Quality[1], r.Alarms[0] = math.NaN(), hal.Stale, loops.AlarmState{Active: true, Unacknowledged: true}
}

// records is a source that a test fills.
type records chan cycle.Record

func (rs records) Next(into *cycle.Record) bool {
	select {
	case *into = <-rs:
		return true
	default:
		return false
	}
}

func (records) Lost() uint64 { return 0 }

// bench is an edge node, behind a gate, and a host that no rule restricts.
type bench struct {
	*testenv.SparkplugHost
	t        *testing.T
	broker   *testenv.Mosquitto
	gate     *testenv.Gate
	settings Settings
	line     mqtt.Line
	dir      string

	client   *mqtt.Client
	stop     func()
	source   records
	cycles   uint64
	requests chan cycle.Request
	history  map[uint64]bool // whether each record that has come was historical
}

// newBench gives the node a listener of its own, if there are options for one.
func newBench(t *testing.T, s Settings, options ...func(*testenv.Mosquitto) string) *bench {
	t.Parallel()
	b := &bench{
		t: t, broker: testenv.NewMosquitto(t), line: line, dir: t.TempDir(),
		source: make(records, 1000), requests: make(chan cycle.Request, 100), history: map[uint64]bool{},
	}
	b.gate = testenv.NewGate(t, b.broker)
	b.gate.Open()
	s.Group, s.Node, s.MQTT.ClientID, s.MQTT.Broker, s.MQTT.SpoolSize = "plant", "one", "node", b.gate.URL, 16<<20
	for _, option := range options {
		s.MQTT.Broker = "tcp://" + b.broker.Listen(option(b.broker), "allow_anonymous true", "max_queued_messages 100000")
	}
	b.settings = s
	b.broker.Start()
	b.SparkplugHost = b.broker.FollowEdgeNode("plant", "one")
	return b
}

// start runs the node, with a controller that accepts whatever it is asked.
func (b *bench) start(allow ...string) {
	log, commands := slog.New(slog.NewTextHandler(b.t.Output(), nil)), command.Settings{Allow: allow, Longest: time.Minute}
	b.line.SpoolDir = b.dir
	var dispatcher *command.Dispatcher
	dispatcher = command.Open(commands, func(r cycle.Request) error {
		b.requests <- r
		dispatcher.Hear(&cycle.Record{Answers: [cycle.MaxRequests]cycle.Answer{{Request: r}}, Answered: 1})
		return nil
	}, b.dir, log)
	b.line.Dispatcher = dispatcher
	client := Start(b.settings, b.line, commands, b.source, log)
	b.client, b.stop = client, sync.OnceFunc(func() { dispatcher.Close(); client.Close() })
	b.t.Cleanup(b.stop)
	b.step(1)
}

// born starts the node, and returns once its first record has come as history too.
func (b *bench) born(allow ...string) testenv.SparkplugMessage {
	b.t.Helper()
	b.start(allow...)
	birth := b.Await("NBIRTH")
	b.awaitAll()
	return birth
}

func (b *bench) step(cycles int, changes ...func(*cycle.Record)) {
	for range cycles {
		b.cycles++
		r := record(b.cycles)
		for _, change := range changes {
			change(&r)
		}
		b.source <- r
	}
}

// awaitAll waits until each record so far has come as data, at its own time.
func (b *bench) awaitAll() {
	b.t.Helper()
	for uint64(len(b.history)) < b.cycles {
		m := b.Next()
		if steam, has := m.Metric("Values/steam").Value.(float64); has && m.Verb == "NDATA" {
			b.history[uint64(steam)] = m.Metric("Values/steam").IsHistorical
			if at := m.Metric("Values/steam").Timestamp; at != record(uint64(steam)).Time.UnixMilli() {
				b.t.Fatalf("record %g has the time %d", steam, at)
			}
		}
	}
}

func (b *bench) eventually(what string, holds func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(testenv.Patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never happened: %s", what)
		}
	}
}

// spool makes so many records, and waits until the spool has them.
func (b *bench) spool(cycles int) {
	b.t.Helper()
	b.step(cycles)
	b.eventually("the spool", func() bool { return len(b.source) == 0 && b.client.State().Spooled >= uint64(cycles) })
}

func (b *bench) state(online bool, timestamp int) {
	b.broker.Publish("spBv1.0/STATE/scada", fmt.Sprintf(`{"online":%t,"timestamp":%d}`, online, timestamp), true)
}

func (b *bench) command(at time.Time, retained bool, metrics ...testenv.SparkplugMetric) {
	payload := testenv.SparkplugPayload{Metrics: metrics}
	if !at.IsZero() {
		payload.Timestamp = at.UnixMilli()
	}
	b.broker.Publish("spBv1.0/plant/NCMD/one", string(testenv.EncodeSparkplug(b.t, payload)), retained)
}

func write[T any](name, dataType string, value T) testenv.SparkplugMetric {
	return testenv.SparkplugMetric{Name: name, Type: dataType, Value: value}
}

var rebirth = write("Node Control/Rebirth", "Boolean", true)

func (b *bench) expect(verb string, bdSeq float64) testenv.SparkplugMessage {
	b.t.Helper()
	m := b.Await(verb)
	if got := m.Metric("bdSeq").Value; got != bdSeq {
		b.t.Fatalf("%s has bdSeq %v, want %g", verb, got, bdSeq)
	}
	return m
}
