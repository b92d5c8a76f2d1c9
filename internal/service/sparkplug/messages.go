package sparkplug

import (
	"stoker/internal/service/mqtt"
	"stoker/internal/store/spool"
)

// longestFrame bounds the bytes of a payload's timestamp and seq.
const longestFrame = 11 + 3

// birth starts the sequence again.
func (s *session) birth() mqtt.Message {
	now := s.exceptions.snapshot()
	s.seq, s.told = 0, now.reports
	var body []byte
	for _, m := range []metric{
		bdSeqMetric(s.bdSeq, now.time),
		{name: rebirthName, time: now.time, dataType: typeBoolean, value: booleanValue(false)},
	} {
		body = m.appendTo(body)
	}
	for i, t := range s.tags.list {
		m := now.metric(t, i)
		m.properties += t.properties
		if s.settings.Aliases {
			m.alias = uint64(i + 1)
		}
		body = m.appendTo(body)
	}
	return s.numbered("NBIRTH", body)
}

func (now snapshot) metric(t tag, i int) metric {
	return metric{name: t.name, time: now.time, dataType: t.dataType, value: now.samples[i].value, properties: now.samples[i].quality}
}

// data makes the messages for a report. Only the report that follows on the
// host's values may change them. If one has been left to the backlog, the
// host gets all the present values, and the reports up to them are history.
func (s *session) data(spooled spool.Message, live bool) (messages []mqtt.Message) {
	report, err := decode(spooled.Payload)
	if err != nil {
		s.log.Warn("a spooled report cannot be read, and is dropped", "error", err)
		return nil
	}
	news := report.uuid == s.exceptions.run && report.seq > s.told
	current := news && live && report.seq == s.told+1
	if current {
		s.told++
	} else if news {
		messages = s.refresh()
	}
	for i := range report.metrics {
		report.metrics[i].time, report.metrics[i].historical = report.time, !current
	}
	return append(messages, s.ndata(report.metrics)...)
}

func (s *session) refresh() []mqtt.Message {
	now := s.exceptions.snapshot()
	s.told = now.reports
	var metrics []metric
	for i, t := range s.tags.list {
		if t.name != replyName {
			metrics = append(metrics, now.metric(t, i))
		}
	}
	return s.ndata(metrics)
}

func (s *session) reply(reply []byte) []mqtt.Message {
	return s.ndata([]metric{{name: replyName, time: nowInMillis(), dataType: typeString, value: textValue(string(reply))}})
}

// ndata leaves out the metrics of an earlier site file that the birth does not declare.
func (s *session) ndata(metrics []metric) []mqtt.Message {
	var body []byte
	for _, m := range metrics {
		i, declared := s.tags.byName[m.name]
		if !declared {
			s.warnOfUndeclared(m.name)
			continue
		}
		if s.settings.Aliases {
			m.name, m.alias = "", uint64(i+1)
		}
		body = m.appendTo(body)
	}
	if body == nil {
		return nil
	}
	return []mqtt.Message{s.numbered("NDATA", body)}
}

func (s *session) warnOfUndeclared(name string) {
	if !s.undeclared {
		s.undeclared = true
		s.log.Warn("the backlog has metrics that the site no longer has; they are left out", "first", name)
	}
}

// numbered frames encoded metrics as the next message of the sequence.
func (s *session) numbered(verb string, body []byte) mqtt.Message {
	payload := appendVarint(make([]byte, 0, len(body)+longestFrame), payloadTime, nowInMillis())
	payload = appendVarint(append(payload, body...), payloadSeq, uint64(s.seq))
	s.seq++
	return mqtt.Message{Topic: s.settings.topic(verb), Payload: payload, QoS: mqtt.AtMostOnce}
}
