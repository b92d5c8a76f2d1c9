package mqtt

import (
	"testing"
	"time"
)

func TestLiveDataOvertakesTheBacklogOnASlowLink(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		const backlog, live = 2000, 4 // the backlog would take two minutes
		broker, gate := gated(t)
		gate.Throttle(32000)
		b := newBench(t, broker, Settings{Broker: gate.URL, Limits: limits})
		eventually(t, "the outage", func() bool { return b.State().Problem != "" })
		b.awaitSpooled(backlog)
		gate.Open()
		eventually(t, "the backlog's start", func() bool { return b.State().Published > 0 })
		for range live {
			want, before := b.source.ready.Add(1), 0
			for parse(t, b.telemetry.Next().Payload()).Seq != want {
				before++
			}
			if before > 40 { // two seconds of the link
				t.Errorf("record %d came behind %d of the backlog", want, before)
			}
		}
		if s := b.State(); gate.Passed() != 1 || s.Published < 2*live {
			t.Errorf("%d connections, %+v", gate.Passed(), s)
		}
		gate.Throttle(0)
		eventually(t, "the backlog's end", func() bool { return b.State().Published == backlog+live })
	})
}

func TestTheBacklogKeepsToItsRate(t *testing.T) {
	t.Parallel()
	const records, rate = 300, 40000
	broker, gate := gated(t)
	b := newBench(t, broker, Settings{Broker: gate.URL, BacklogRate: rate})
	eventually(t, "the outage", func() bool { return b.State().Problem != "" })
	b.awaitSpooled(records)
	gate.Open()
	bytes, began := len(b.telemetry.Next().Payload()), time.Now()
	for range records - 1 {
		bytes += len(b.telemetry.Next().Payload())
	}
	if took := time.Since(began); float64(bytes) > rate*(took+roundTime).Seconds() {
		t.Errorf("%d bytes in %v", bytes, took)
	}
}

func TestTheWindowFollowsTheLink(t *testing.T) {
	const roundTrip = 600 * time.Millisecond
	p := newPace(roundTrip, 0)
	for _, rate := range []float64{1e5, 4000, 5e4} { // bytes a second
		for range 30 {
			p.learn(p.window, roundTrip+time.Duration(float64(p.window)/rate*float64(time.Second)))
		}
		if busy := float64(p.window) / rate; busy < 0.45 || busy > 0.55 {
			t.Errorf("at %g B/s a round of %d bytes takes the link for %.2f s", rate, p.window, busy)
		}
	}
}
