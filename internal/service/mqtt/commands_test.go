package mqtt

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/testenv"
)

// startWithDispatcher allows resets, which no cycle ever answers.
func startWithDispatcher(s Settings, log *slog.Logger) (p *Publisher, stop func()) {
	dispatcher := command.Open(command.Settings{Allow: []string{"reset"}, Longest: time.Hour}, func(cycle.Request) error { return nil }, "", log)
	p = Start(s, Line{Name: "one", Period: time.Second, Dispatcher: dispatcher}, &counting{}, log)
	return p, func() { dispatcher.Close(); p.Close() }
}

func expectRefusal(t *testing.T, replies *testenv.Subscription, id, reason string) {
	t.Helper()
	var r command.Reply
	payload := replies.Next().Payload()
	if err := json.Unmarshal(payload, &r); err != nil || r.Accepted || r.ID != id || !strings.Contains(r.Reason, reason) {
		t.Fatalf("reply %s, want %q for %q (%v)", payload, reason, id, err)
	}
}

func TestCommandsAreAnsweredOnEveryConnection(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	p, stop := startWithDispatcher(Settings{Broker: broker.URL}, slog.New(slog.DiscardHandler))
	defer stop()
	for range 2 {
		eventually(t, "the outage", func() bool { return p.State().Problem != "" })
		broker.Start()
		replies := broker.Subscribe("stoker/one/reply")
		eventually(t, "the connection", func() bool { return p.State().Connected })
		broker.Publish("stoker/one/command", strings.Repeat("x", 1<<20), false)
		broker.Publish("stoker/one/command", strings.Repeat("x", 2000), false)
		broker.Publish("stoker/one/command", `{"id":"a","action":"acknowledge"}`, false)
		for first := ""; !strings.Contains(first, "over 4096 bytes"); { // after any repeat from the last connection
			first = string(replies.Next().Payload())
		}
		expectRefusal(t, replies, "", "2000 bytes")
		expectRefusal(t, replies, "a", "does not allow")
		broker.Stop()
	}
}

func TestFloodOfCommandsIsTurnedAway(t *testing.T) {
	t.Parallel()
	broker := testenv.NewMosquitto(t)
	broker.Start()
	replies := broker.Subscribe("stoker/one/reply")
	p, stop := startWithDispatcher(Settings{Broker: broker.URL}, slog.New(slog.DiscardHandler))
	defer stop()
	eventually(t, "the connection", func() bool { return p.State().Connected })
	expires := time.Now().Add(time.Minute).Format(time.RFC3339)
	for i := range commandQueue + 2 { // one is at the dispatcher
		broker.Publish("stoker/one/command", fmt.Sprintf(`{"id":"%d","action":"reset","expires":%q}`, i, expires), false)
	}
	expectRefusal(t, replies, fmt.Sprint(commandQueue+1), busy)
}

func TestEnormousPacketTakesNoMemoryAndRefusedSubscriptionIsLogged(t *testing.T) {
	var log bytes.Buffer
	url, accept := muteBroker(t)
	_, stop := startWithDispatcher(plainly(url), slog.New(slog.NewTextHandler(&log, nil)))
	conn := accept()

	const topic, megabytes = "stoker/one/command", 64
	megabyte := make([]byte, 1<<20)
	copy(megabyte, "\x00\x12"+topic)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	conn.Write([]byte{0x30, 0x80, 0x80, 0x80, megabytes / 2})
	for range megabytes {
		if _, err := conn.Write(megabyte); err != nil {
			t.Fatal(err)
		}
	}
	packet, err := packets.ReadPacket(conn)
	runtime.ReadMemStats(&after)
	if reply, ok := packet.(*packets.PublishPacket); !ok || reply.TopicName != "stoker/one/reply" {
		t.Fatalf("got %v (%v)", packet, err)
	}
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 4<<20 {
		t.Errorf("allocated %d bytes", grown)
	}
	conn.Close()
	stop()
	if !strings.Contains(log.String(), "refuses the subscription") {
		t.Errorf("log:\n%s", &log)
	}
}
