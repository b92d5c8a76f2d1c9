package mqtt

import (
	"encoding/json"

	"stoker/internal/cycle"
)

// alarmChange is a message on the alarm topic.
type alarmChange struct {
	Schema       int    `json:"schema"`
	Boot         string `json:"boot"`
	Seq          uint64 `json:"seq"` // of this cycle's telemetry, or the last before it
	Cycle        uint64 `json:"cycle"`
	Time         string `json:"time"`
	Name         string `json:"name"`
	Event        string `json:"event"`
	Severity     string `json:"severity"`
	Text         string `json:"text"`
	Active       bool   `json:"active"`
	Acknowledged bool   `json:"acknowledged"`
}

var alarmEvents = map[cycle.ChangeKind]string{
	cycle.AlarmRaised: "raised", cycle.AlarmAcknowledged: "acknowledged", cycle.AlarmCleared: "cleared",
}

func (e encoder) alarmChange(i int, event string, seq uint64, r *cycle.Record) []byte {
	alarm, state := e.alarms[i], r.Alarms[i]
	payload, _ := json.Marshal(alarmChange{ // strings, integers and booleans always marshal
		Schema: schema, Boot: e.boot, Seq: seq, Cycle: r.Cycle, Time: r.Time.UTC().Format(timeLayout),
		Name: alarm.Name, Event: event, Severity: alarm.Severity.String(), Text: alarm.Text,
		Active: state.Active, Acknowledged: !state.Unacknowledged,
	})
	return payload
}
