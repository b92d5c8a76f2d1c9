package mqtt

import (
	"testing"
	"time"

	"stoker/internal/testenv"
)

func awaitStatus(t *testing.T, statuses *testenv.Subscription, state string) received {
	t.Helper()
	for {
		if got := parse(t, statuses.Next().Payload()); got.State == state {
			return got
		}
	}
}

func TestStoppingWhileTheBrokerIsPausedEndsOffline(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker, gate := gated(t)
		gate.Open()
		statuses := broker.Subscribe("stoker/one/status")
		p, source := start(Settings{Broker: gate.URL, Limits: limits}, 1)
		eventually(t, "the first record", func() bool { return p.State().Published == 1 })
		thaw := gate.Freeze()
		source.ready.Add(1) // whose acknowledgement the offline status waits for
		p.Close()
		thaw()
		awaitStatus(t, statuses, "offline")
	})
}

func TestAnOverwrittenStatusIsMended(t *testing.T) {
	t.Parallel()
	broker, url := restricted(t)
	statuses := broker.Subscribe("stoker/one/status")
	p, _ := start(Settings{Broker: url, KeepAlive: time.Second}, 1)
	defer p.Close()
	first := awaitStatus(t, statuses, "online")
	broker.Publish("stoker/one/status", `{"state":"offline"}`, true)
	awaitStatus(t, statuses, "offline")
	if second := awaitStatus(t, statuses, "online"); second.Time <= first.Time {
		t.Errorf("times %q and %q", first.Time, second.Time)
	}
}

func TestAStatusThatCannotBeReplacedExpires(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the expiry")
	}
	t.Parallel()
	broker, url, replace := guarded(t, "topic write stoker/#")
	b := newBench(t, broker, Settings{Broker: url, KeepAlive: time.Second})
	b.source.ready.Add(1)
	b.awaitAll()
	replace("topic write stoker/one/telemetry")
	b.awaitRefusal("refuses stoker/one/status")
	eventually(t, "the expiry", func() bool {
		statuses := broker.Subscribe("stoker/one/status")
		broker.Publish("stoker/one/status", "{}", false)
		time.Sleep(100 * time.Millisecond)
		return !statuses.Next().Retained()
	})
}

func TestStoppingBetweenAttemptsStillSignsOff(t *testing.T) {
	t.Parallel()
	broker, gate := gated(t)
	gate.Open()
	p, _ := start(Settings{Broker: gate.URL}, 1)
	eventually(t, "the first record", func() bool { return p.State().Published == 1 })
	gate.Shut()
	eventually(t, "the outage", func() bool { return p.State().Problem != "" })
	gate.Open()
	p.Close()
	if got := parse(t, broker.Subscribe("stoker/one/status").Next().Payload()); got.Reason != "stopped" {
		t.Errorf("status %+v", got)
	}
}
