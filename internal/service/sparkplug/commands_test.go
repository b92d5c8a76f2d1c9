package sparkplug

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
	"stoker/internal/testenv"
)

func (b *bench) expectReply(want string) {
	b.t.Helper()
	for {
		m := b.Await("NDATA").Metric("Commands/Reply")
		if reply, has := m.Value.(string); has && !m.IsHistorical {
			if !strings.Contains(reply, want) {
				b.t.Fatalf("reply %s, want %s", reply, want)
			}
			return
		}
	}
}

func TestEachCommandReachesTheCycle(t *testing.T) {
	b := newBench(t, Settings{Aliases: true})
	birth := b.born("setpoint", "mode", "manual", "acknowledge", "reset", "strategy", "plain", "adaptation", "actuator_manual", "actuator_auto", "bias")
	request := fmt.Sprintf(`{"id":"a","expires":%q,"action":"setpoint","name":"steam","value":90,"ramp_s":600}`, time.Now().Add(time.Minute).Format(time.RFC3339))
	for _, c := range []struct {
		metric testenv.SparkplugMetric
		want   cycle.Request
	}{
		{write("Commands/setpoint/steam", "Float", 97.3), cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 97.3}},
		{write("Commands/setpoint/steam", "Double", 97.123456789), cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 97.123456789}},
		{write("Commands/manual/feed", "Int16", -3), cycle.Request{Action: cycle.SetManual, Name: "feed", Value: -3}},
		{testenv.SparkplugMetric{Alias: birth.Metric("Commands/mode").Alias, Type: "String", Value: "shadow"}, cycle.Request{Action: cycle.SetMode, Name: "shadow"}},
		{write("Commands/actuator_manual", "String", "feed"), cycle.Request{Action: cycle.ActuatorManual, Name: "feed"}},
		{write("Commands/actuator_auto", "String", "feed"), cycle.Request{Action: cycle.ActuatorAuto, Name: "feed"}},
		{write("Commands/bias/feed", "Float", -2.5), cycle.Request{Action: cycle.SetBias, Name: "feed", Value: -2.5}},
		{write("Commands/strategy", "String", "pid"), cycle.Request{Action: cycle.SetStrategy, Name: "pid"}},
		{write("Commands/adaptation", "String", "undo"), cycle.Request{Action: cycle.Adaptation, Name: "undo"}},
		{write("Commands/plain/steam", "Boolean", false), cycle.Request{Action: cycle.SetPlain, Name: "steam"}},
		{write("Commands/acknowledge", "String", "sensor_lost.o2"), cycle.Request{Action: cycle.Acknowledge, Name: "sensor_lost.o2"}},
		{write("Commands/acknowledge_all", "Boolean", true), cycle.Request{Action: cycle.Acknowledge}},
		{write("Commands/reset", "Boolean", true), cycle.Request{Action: cycle.Reset}},
		{write("Commands/Request", "String", request), cycle.Request{Action: cycle.SetSetpoint, Name: "steam", Value: 90, Ramp: 600}},
	} {
		b.command(time.Now(), false, write("Commands/reset", "Boolean", false), c.metric)
		b.expectReply(`"accepted":true`)
		got := <-b.requests
		got.ID = 0
		if got != c.want {
			t.Errorf("%+v gave %+v", c.metric, got)
		}
	}
}

func TestCommandsThatMustDoNoHarm(t *testing.T) {
	b := newBench(t, Settings{})
	setpoint := write("Commands/setpoint/steam", "Float", 90)
	b.command(time.Now().Add(time.Second), true, setpoint, rebirth)
	b.start("setpoint")
	b.expectReply("it was retained")

	now, historical := time.Now().Add(10*time.Second), setpoint // the host's clock is ahead
	historical.IsHistorical = true
	for _, c := range []struct {
		at     time.Time
		metric testenv.SparkplugMetric
		reply  string
	}{
		{now, setpoint, `"accepted":true`},
		{now, setpoint, "it is a repeat"},
		{now.Add(-time.Hour), setpoint, "before stoker started"},
		{now.Add(time.Hour), setpoint, "expires more than"},
		{time.Time{}, setpoint, "needs a timestamp"},
		{now, historical, "historical"},
		{now, write("Commands/mode", "String", "manual"), "does not allow mode"},
		{now, write("Commands/Request", "String", `{"action":"setpoint","name":"steam","value":1}`), "needs an id"},
		{now, write("Commands/setpoint/steam", "String", "90"), "takes a finite number"},
		{now, write[*int]("Commands/setpoint/steam", "Float", nil), "takes a finite number"},
		{now, write("Values/steam", "Float", 90), "cannot be written"},
		{now, write("Node Control/Reboot", "Boolean", true), "no such metric"},
		{now, write("Commands/mode", "String", strings.Repeat("x", 1<<20)), "too long"},
	} {
		b.command(c.at, false, c.metric)
		b.expectReply(c.reply)
	}
	b.broker.Publish("spBv1.0/plant/NCMD/one", `{"action":"reset"}`, false)
	b.expectReply("not a Sparkplug B payload")

	b.stop()
	b.start("setpoint")
	b.expectReply("it was retained")
	b.command(now, false, setpoint)
	b.expectReply(`"accepted":false`)

	audit, _ := os.ReadFile(filepath.Join(b.dir, "audit.jsonl"))
	if len(b.requests) != 1 || strings.Count(string(audit), `"source":"sparkplug"`) != 18 || strings.Count(string(audit), `"refused"`) != 16 {
		t.Errorf("%d reached the cycle, and the audit log is\n%s", len(b.requests), audit)
	}
}

func translated(tr translator, at time.Time, name, text string) (refusal string) {
	m := metric{name: name, dataType: typeString, value: textValue(text)}
	requests, _ := tr.translate(mqtt.Incoming{Payload: m.appendTo(appendVarint(nil, payloadTime, uint64(at.UnixMilli())))})
	return requests[0].Refusal
}

func TestTheStartFollowsAClockThatIsSetAfterIt(t *testing.T) {
	for _, step := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		tr := translator{tags: newTags(line, nil), started: time.Now().Add(-time.Minute), now: func() time.Time { return time.Now().Add(step) }}
		fresh, old := translated(tr, tr.now(), "Commands/mode", "auto"), translated(tr, tr.now().Add(-time.Hour), "Commands/mode", "auto")
		if fresh != "" || !strings.Contains(old, "before stoker started") {
			t.Errorf("after a step of %v, a fresh write gets %q and an old one %q", step, fresh, old)
		}
	}
}

func TestAnEmptyNameAcknowledgesNothing(t *testing.T) {
	tr := translator{tags: newTags(line, nil), started: time.Now().Add(-time.Minute), now: time.Now}
	if refusal := translated(tr, time.Now(), "Commands/acknowledge", ""); !strings.Contains(refusal, "not empty") {
		t.Errorf("refusal %q", refusal)
	}
}
