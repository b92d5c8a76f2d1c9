package alarms

import (
	"fmt"
	"strings"
	"testing"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
)

// press starts an acknowledgement, and returns its request before the cycle has it.
func (l *testLine) press(id int64) (cycle.Request, <-chan command.Reply) {
	reply := make(chan command.Reply, 1)
	go func() { reply <- l.Acknowledge(operator, fmt.Appendf(nil, `{"ids":[%d]}`, id)) }()
	return <-l.requests, reply
}

func TestOnlyWhatWasSeenIsAcknowledged(t *testing.T) {
	l := startLine(t, "sludge", "")
	l.fail("nox:open")
	mend := l.fail("co:open")
	first := l.until("sensor_bad.co")
	mend()
	l.run(70)
	if got := l.lines(); got != "sensor_bad.nox -sensor_bad.co" || l.entry(first.Name).Severity != "warning" {
		t.Fatalf("got %s", got)
	}

	request, reply := l.press(first.ID)
	l.fail("co:open")
	again := l.until(first.Name) // while the command is on its way
	l.run(1, request)
	if r := <-reply; r.Accepted || l.entry(first.Name).Acknowledged {
		t.Errorf("an alarm that came again was acknowledged: %+v", r)
	}
	if r := l.Acknowledge(operator, fmt.Appendf(nil, `{"ids":[%d]}`, first.ID)); !strings.Contains(r.Reason, "has come again") {
		t.Errorf("got %+v", r)
	}

	request, reply = l.press(again.ID)
	l.run(1, request)
	if r := <-reply; !r.Accepted || !l.entry(first.Name).Acknowledged || l.entry("sensor_bad.nox").Acknowledged {
		t.Errorf("%+v: %+v", r, l.served())
	}
	for i, a := range l.line.Alarms {
		if waits := l.record.Alarms[i].Unacknowledged; waits != (a.Name == "sensor_bad.nox") {
			t.Errorf("in telemetry, %s waits: %v", a.Name, waits)
		}
	}

	l.run(1, cycle.Request{Action: cycle.Acknowledge}) // as over MQTT
	if got := l.texts(l.ServeHistory, "limit=2"); !l.entry("sensor_bad.nox").Acknowledged || got[0] != "NOx: No good reading" || got[1] != "CO: No good reading" {
		t.Errorf("got %q", got)
	}
}

func TestABadAcknowledgementIsToldWhatIsWrong(t *testing.T) {
	l := startLine(t, "sludge", "")
	l.run(1)
	for body, want := range map[string]string{`{}`: "at least one", `{"ids":["a"]}`: "whole numbers", `{"ids":[1],"all":true}`: "with ids", `{"ids":[0]}`: "come again"} {
		if r := l.Acknowledge(operator, []byte(body)); r.Accepted || !strings.Contains(r.Reason, want) {
			t.Errorf("%s: %+v", body, r)
		}
	}
}
