package mqtt

import (
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"stoker/internal/cycle"
	"stoker/internal/testenv"
	"stoker/loops"
)

// counting is a source that holds the records up to ready.
type counting struct{ ready, taken atomic.Uint64 }

func (c *counting) Next(into *cycle.Record) bool {
	if c.taken.Load() == c.ready.Load() {
		return false
	}
	*into = record(c.taken.Add(1))
	return true
}

func (*counting) Lost() uint64 { return 0 }

func start(s Settings, ready uint64) (*Publisher, *counting) {
	return startLogging(s, ready, io.Discard)
}

func startLogging(s Settings, ready uint64, log io.Writer) (*Publisher, *counting) {
	source := &counting{}
	source.ready.Store(ready)
	return Start(s, Line{Name: "one", Period: time.Second, Columns: columns}, source, slog.New(slog.NewTextHandler(log, nil))), source
}

type received struct {
	status
	Seq uint64
}

func parse(t *testing.T, payload []byte) (r received) {
	t.Helper()
	if err := json.Unmarshal(payload, &r); err != nil {
		t.Fatalf("%s: %v", payload, err)
	}
	return r
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(testenv.Patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func TestRecordsArriveInOrderAtTheirPeriod(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	telemetry, statuses := broker.Subscribe("stoker/one/telemetry"), broker.Subscribe("stoker/one/status")
	p, _ := start(Settings{Broker: broker.URL, Period: 3 * time.Second}, 3000)
	online := parse(t, statuses.Next().Payload())
	if online.State != "online" || online.Mode != "auto" || online.Units["steam"] != "t/h" {
		t.Errorf("status %+v", online)
	}
	for seq := uint64(1); seq <= 1000; seq++ {
		if got := parse(t, telemetry.Next().Payload()); got.Seq != seq || got.Boot != online.Boot {
			t.Fatalf("message %d is %+v", seq, got)
		}
	}
	p.Close()
	statuses.Next()
	last := broker.Subscribe("stoker/one/status").Next()
	if got := parse(t, last.Payload()); !last.Retained() || got.State != "offline" || got.Reason != "stopped" {
		t.Errorf("last status %+v", got)
	}
	if got := p.State().Published; got != 1000 {
		t.Errorf("published %d", got)
	}
}

func TestBrokerAbsentAtStartAndLater(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	p, source := start(Settings{Broker: broker.URL}, 0)
	defer p.Close()
	for range 2 {
		eventually(t, "a reported problem", func() bool { return p.State().Problem != "" })
		ready := source.ready.Add(500)
		broker.Start()
		eventually(t, "the backlog's delivery", func() bool { return p.State().Published == ready })
		if got := parse(t, broker.Subscribe("stoker/one/status").Next().Payload()); got.State != "online" {
			t.Errorf("status %+v", got)
		}
		broker.Stop()
	}
}

func TestWillSetsStatusOffline(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	statuses := broker.Subscribe("stoker/one/status")
	p, _ := start(Settings{Broker: broker.URL}, 1)
	defer p.Close()
	statuses.Next()

	// The broker drops a client whose name another takes.
	twin := paho.NewClient(paho.NewClientOptions().AddBroker(broker.URL).SetClientID("stoker-one").SetAutoReconnect(false))
	twin.Connect().Wait()
	defer twin.Disconnect(0)
	for _, want := range []string{"offline", "online"} {
		if got := parse(t, statuses.Next().Payload()); got.State != want {
			t.Fatalf("status %+v, want %s", got, want)
		}
	}
}

// plainly asks nothing of a broker but MQTT 3.1.1's acknowledgements.
func plainly(url string) Settings {
	return Settings{Broker: url, Limits: Limits{NoVersion5: true}, NoReadBack: true}
}

// muteBroker lets clients connect, refuses their subscription, and leaves the rest to the test.
func muteBroker(t *testing.T) (url string, accept func() net.Conn) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return "tcp://" + listener.Addr().String(), func() net.Conn {
		conn, err := listener.Accept()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		if _, err := packets.ReadPacket(conn); err != nil {
			t.Fatal(err)
		}
		if err := packets.NewControlPacket(packets.Connack).Write(conn); err != nil {
			t.Fatal(err)
		}
		packet, err := packets.ReadPacket(conn)
		if err != nil {
			t.Fatal(err)
		}
		refusal := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
		refusal.MessageID, refusal.ReturnCodes = packet.Details().MessageID, []byte{0x80}
		if err := refusal.Write(conn); err != nil {
			t.Fatal(err)
		}
		return conn
	}
}

// nextSeq reads up to a telemetry message, and answers only statuses and pings.
func nextSeq(t *testing.T, conn net.Conn) uint64 {
	for {
		packet, err := packets.ReadPacket(conn)
		if err != nil {
			t.Fatal(err)
		}
		if _, ok := packet.(*packets.PingreqPacket); ok {
			if err := packets.NewControlPacket(packets.Pingresp).Write(conn); err != nil {
				t.Fatal(err)
			}
		}
		if publish, ok := packet.(*packets.PublishPacket); ok {
			if !publish.Retain {
				return parse(t, publish.Payload).Seq
			}
			ack := packets.NewControlPacket(packets.Puback).(*packets.PubackPacket)
			ack.MessageID = publish.MessageID
			if err := ack.Write(conn); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestUnacknowledgedRecordIsSentAgain(t *testing.T) {
	t.Parallel()
	url, accept := muteBroker(t)
	p, _ := start(plainly(url), 1)
	defer p.Close()
	for range 2 {
		conn := accept()
		if seq := nextSeq(t, conn); seq != 1 {
			t.Fatalf("seq %d", seq)
		}
		conn.Close()
	}
	if got := p.State().Published; got != 0 {
		t.Errorf("%d counted as published", got)
	}
}

func TestStalledBrokerBoundsMemoryAndShutdown(t *testing.T) {
	t.Parallel()
	const records = 60000 // more than memory holds
	url, accept := muteBroker(t)
	p, source := start(plainly(url), 1)
	nextSeq(t, accept())
	source.ready.Store(records)
	p.Close()
	var faults loops.ServiceFaults
	p.Report(&faults)
	if s := p.State(); s.Dropped == 0 || s.Spooled+s.Dropped != records || !faults.SpoolFull {
		t.Errorf("state %+v, faults %+v", s, faults)
	}
}

func TestLiveDataFlowsWhileTheDiskFails(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	emissions := broker.Subscribe("stoker/one/emissions")
	line := Line{Name: "one", Period: time.Second, SpoolDir: filepath.Join(writeFile(t, "not a directory"), "spool")}
	p := Start(Settings{Broker: broker.URL, SpoolSize: 1 << 20}, line, &counting{}, slog.New(slog.DiscardHandler))
	defer p.Close()
	eventually(t, "the alarm", func() bool {
		var faults loops.ServiceFaults
		p.Report(&faults)
		return faults.SpoolFailed && p.State().SpoolProblem != ""
	})
	p.Publish("emissions", []byte("{}"))
	if got := emissions.Next().Payload(); string(got) != "{}" {
		t.Errorf("got %s", got)
	}
}
