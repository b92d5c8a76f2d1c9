package mqtt

import (
	"net"
	"strings"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"stoker/internal/testenv"
)

func TestDeniedTopicsRaiseTheAlarmAndLoseNothing(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker, url, replace := guarded(t, "topic readwrite elsewhere/#")
		b := newBench(t, broker, Settings{Broker: url, Limits: limits, KeepAlive: brisk})
		b.source.ready.Add(500)
		b.awaitRefusal("refuses stoker/one/telemetry")
		if s := b.State(); s.Published > 0 || s.Spooled < 500 || !strings.Contains(s.Refusal, "stoker/one/status") {
			t.Errorf("while denied: %+v", s)
		}
		replace("topic readwrite stoker/#")
		b.awaitAll()
		eventually(t, "the end of the alarm", func() bool { return !b.alarm() })
	})
}

func TestTelemetryDeniedLaterLosesNothing(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker, url, replace := guarded(t, "topic readwrite stoker/#")
		emissions := broker.Subscribe("stoker/one/emissions")
		b := newBench(t, broker, Settings{Broker: url, Limits: limits, KeepAlive: brisk})
		b.source.ready.Add(10)
		b.awaitAll()
		replace("topic readwrite stoker/one/status", "topic readwrite stoker/one/emissions")
		eventually(t, "the alarm", func() bool {
			if b.source.taken.Load() == b.source.ready.Load() {
				b.source.ready.Add(1)
			}
			return b.alarm()
		})
		b.Publish("emissions", []byte("{}"))
		emissions.Next()
		replace("topic readwrite stoker/#")
		b.source.ready.Add(1)
		b.awaitAll()
	})
}

func TestADenialJustBeforeAnOutageLosesNothing(t *testing.T) {
	t.Parallel()
	broker, url, replace := guarded(t, "topic readwrite stoker/#")
	b := newBench(t, broker, Settings{Broker: url, Limits: Limits{NoVersion5: true}, KeepAlive: brisk})
	b.source.ready.Add(10)
	b.awaitAll()
	replace("topic readwrite stoker/one/status")
	broker.Publish("elsewhere", "", false) // by when it has read them
	b.source.ready.Add(10)
	eventually(t, "the records", func() bool { return b.State().Published == 20 || b.alarm() })
	twin := paho.NewClient(paho.NewClientOptions().AddBroker(broker.URL).SetClientID("stoker-one").SetAutoReconnect(false))
	twin.Connect().Wait() // which throws stoker out
	twin.Disconnect(0)
	b.source.ready.Add(1)
	b.awaitRefusal("refuses stoker/one/telemetry")
	replace("topic readwrite stoker/#")
	b.awaitAll()
}

func TestOneDeniedTopicDoesNotHoldUpTheBacklog(t *testing.T) {
	t.Parallel()
	broker, url, replace := guarded(t, "topic write stoker/one/status", "topic write stoker/one/telemetry")
	emissions := broker.Subscribe("stoker/one/emissions")
	b := newBench(t, broker, Settings{Broker: url, KeepAlive: brisk})
	b.Publish("emissions", []byte("kept"))
	b.awaitRefusal("refuses stoker/one/emissions")
	b.spool.Offline()
	b.awaitSpooled(300)
	b.spool.Online()
	b.awaitAll()
	replace("topic write stoker/#")
	if got := emissions.Next().Payload(); string(got) != "kept" {
		t.Errorf("got %s", got)
	}
}

func TestABrokerThatHangsUpOnOneTopicStillGetsTheOthers(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker := testenv.NewMosquitto(t)
		option, _ := broker.AccessRules("topic readwrite stoker/one/telemetry", "topic readwrite stoker/one/status")
		url := "tcp://" + broker.Listen(option, "allow_anonymous true")
		broker.Start()
		b := newBench(t, broker, Settings{Broker: url, Limits: limits, KeepAlive: brisk})
		b.Publish("emissions", []byte("{}"))
		b.source.ready.Add(100)
		b.awaitRefusal("refuses stoker/one/emissions")
		b.awaitAll()
	})
}

func TestAnAccountThatMayOnlyWrite(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker, url, _ := guarded(t, "topic write stoker/#")
		b := newBench(t, broker, Settings{Broker: url, Limits: limits})
		b.source.ready.Add(50)
		b.awaitAll()
		if limits.NoVersion5 { // which cannot tell this from a denial
			b.awaitRefusal("read_back = false")
			b = newBench(t, broker, Settings{Broker: url, Limits: limits, NoReadBack: true, ClientID: "trusting"})
			b.source.ready.Add(50)
		}
		eventually(t, "the count", func() bool { return b.State().Published == 50 })
		if b.alarm() {
			t.Error("a false alarm")
		}
	})
}

func TestTelemetryFlowsUnderLimits(t *testing.T) {
	t.Parallel()
	for _, option := range []string{
		"max_qos 0", "retain_available false", "max_qos 0\nretain_available false", "max_inflight_messages 1", "max_keepalive 10",
		"max_packet_size 300", "message_size_limit 190",
	} {
		broker, url := restricted(t, option)
		statuses := broker.Subscribe("stoker/one/status")
		b := newBench(t, broker, Settings{Broker: url, KeepAlive: 10 * usualKeepAlive})
		b.source.ready.Add(200)
		b.awaitAll()
		if got := parse(t, statuses.Next().Payload()); got.State != "online" || b.alarm() {
			t.Errorf("%s: status %+v, state %+v", option, got, b.State())
		}
	}
}

func TestARestrictionThatStopsTelemetryIsNamed(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		for option, causes := range map[string][2]string{
			"max_packet_size 160":      {"too large for its packet size limit of 160", "limits the packet size"},
			"message_size_limit 100":   {"too large for its size limit", "drops them for their size"},
			"clientid_prefixes plant-": {"client_id", "client_id"},
			"max_connections 1":        {"too many clients", "too many clients"},
		} {
			cause := causes[0]
			if limits.NoVersion5 {
				cause = causes[1]
			}
			broker, url := restricted(t, option)
			other, err := net.Dial("tcp", strings.TrimPrefix(url, "tcp://"))
			if err != nil {
				t.Fatal(err)
			}
			defer other.Close()
			var log journal
			p, _ := startLogging(Settings{Broker: url, Limits: limits}, 3, &log)
			eventually(t, cause, func() bool { return strings.Contains(log.String(), cause) })
			broker.Stop()
			p.Close()
			if s := p.State(); s.Published > 0 || s.Spooled < 3 {
				t.Errorf("%s: %+v", option, s)
			}
		}
	})
}

func TestLimitsThatAnOldBrokerCannotAnnounceAreSettings(t *testing.T) {
	t.Parallel()
	broker, url := restricted(t, "max_qos 0", "retain_available false", "max_packet_size 300")
	b := newBench(t, broker, Settings{Broker: url, Limits: Limits{NoVersion5: true, NoRetain: true, NoQoS1: true, PacketSize: 300}})
	b.Publish("emissions", make([]byte, 300))
	b.source.ready.Add(100)
	b.awaitAll()
	b.awaitRefusal("too large for its packet size limit of 300")
}

func TestTwoClientsWithOneNameRaiseTheAlarm(t *testing.T) {
	t.Parallel()
	broker, url := restricted(t)
	b := newBench(t, broker, Settings{Broker: url})
	twin, _ := start(Settings{Broker: url}, 0)
	defer twin.Close()
	b.awaitRefusal("client_id")
}

func TestABrokerThatHangsUpOnVersion5GetsTheOlderOne(t *testing.T) {
	t.Parallel()
	broker, gate := gated(t)
	gate.HangUpOnVersion5()
	gate.Open()
	b := newBench(t, broker, Settings{Broker: gate.URL})
	b.source.ready.Add(100)
	b.awaitAll()
	if b.alarm() || !strings.Contains(b.log.String(), "mqtt5=false") {
		t.Error("it did not just fall back")
	}
}
