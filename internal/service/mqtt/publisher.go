// Package mqtt is the controller's side of MQTT. A [Publisher] publishes the
// cycle's records, its alarms and its status in JSON, and takes commands. The
// [Client] under it also carries Sparkplug.
//
// Records become messages in a spool at once, whatever the broker does. A
// [Session] takes them from there, live ones before the backlog, and lets go of
// each only when the broker has taken it. So an absent, stalled or unwilling
// broker costs room in the spool, and neither memory nor the cycle's time.
package mqtt

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/store/spool"
)

// The topics, under stoker/LINE/.
const (
	statusTopic  = "status"
	alarmTopic   = "alarm"
	commandTopic = "command"
	replyTopic   = "reply"
	// RecordTopic is also that of the spooled messages which State.Published counts.
	RecordTopic = "telemetry"
)

// Publisher publishes the JSON topics, until Close.
type Publisher struct {
	*Client
	topics *topics
}

// Start starts publishing. It does not wait for the broker, and keeps trying
// one that is away.
func Start(s Settings, line Line, source Source, log *slog.Logger) *Publisher {
	s.ClientID = s.ClientIDOf(line.Name)
	p := &Publisher{Client: NewClient(s, line, source, 0, log), topics: &topics{
		prefix: "stoker/" + line.Name + "/", version: line.Version, every: s.every(line.Period),
		encoder:  newEncoder(strings.ToLower(rand.Text()[:12]), line.Columns, line.Alarms),
		detector: cycle.NewChangeDetector(nil, line.Alarms),
	}}
	p.Client.Start(p.topics)
	return p
}

// Publish sends payload to a topic under the line's, by way of the spool. It never waits.
func (p *Publisher) Publish(topic string, payload []byte) {
	p.spool.Add(spool.Message{Topic: topic, Payload: payload})
}

// topics is the Application of a Publisher.
type topics struct {
	prefix, version string
	encoder         encoder
	every           uint64 // cycles for each telemetry message

	detector *cycle.ChangeDetector
	text     []byte                   // of the last telemetry
	headline atomic.Pointer[headline] // nil before the first record
}

// Encode looks at the alarms of every cycle, whatever the telemetry's period.
func (t *topics) Encode(r *cycle.Record, due bool, add func(spool.Message)) {
	// Numbering by cycle makes a lost record show as a gap in seq.
	seq := (r.Cycle-1)/t.every + 1
	if h := t.encoder.headlineOf(r); !h.equal(t.headline.Load()) {
		t.headline.Store(new(h))
	}
	for _, change := range t.detector.Next(r) {
		switch change.Kind {
		case cycle.AlarmRaised, cycle.AlarmAcknowledged, cycle.AlarmCleared:
			add(spool.Message{Topic: alarmTopic, Payload: t.encoder.alarmChange(change.Index, alarmEvents[change.Kind], seq, r)})
		}
	}
	if due {
		t.text = t.encoder.appendRecord(t.text[:0], seq, r)
		add(spool.Message{Topic: RecordTopic, Payload: t.text})
	}
}

func (t *topics) Will() Message { return t.status(t.encoder.offline("connection lost")) }

func (t *topics) Serve(s *Session) error {
	if err := s.TakeCommands(t.prefix+commandTopic, func(in Incoming) { s.Submit(request(in)) }); err != nil {
		return err
	}
	a := announcer{topics: t, session: s}
	err := s.Run(func() (bool, error) {
		if err := a.announce(); err != nil {
			return false, err
		}
		if err := s.Answer(func(reply []byte) []Message { return t.message(replyTopic, reply) }); err != nil {
			return false, err
		}
		return s.Deliver(func(m spool.Message, _ bool) []Message { return t.message(m.Topic, m.Payload) })
	})
	if err != nil {
		return err
	}
	return s.SignOff(t.status(t.encoder.offline("stopped")), false)
}

func (t *topics) message(topic string, payload []byte) []Message {
	return []Message{{Topic: t.prefix + topic, Payload: payload, QoS: AtLeastOnce}}
}

func request(in Incoming) Request {
	r := Request{Source: "mqtt", Payload: in.Payload, Retained: in.Retained}
	if !in.Intact() {
		r.Refusal = fmt.Sprintf("it is over %d bytes long, and a command is at most %d", longestIntact, command.MaxSize)
	}
	return r
}
