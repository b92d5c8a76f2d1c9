package sparkplug

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"stoker/internal/service/command"
	"stoker/internal/service/mqtt"
)

const lastTime = 1 << 45 // ms since 1970: past the year 3000

// translator makes the dispatcher's commands of NCMD messages.
//
// Sparkplug gives a command neither an id nor an expiry, so both are made from
// its timestamp: the dispatcher then refuses one that is replayed or late.
type translator struct {
	tags    tags
	life    time.Duration // from its timestamp
	started time.Time     // this run, which knows the ids of an earlier one only if that kept state
	now     func() time.Time
}

// start is when this run started, by the clock as it stands now. At a boot it may have been wrong.
func (tr translator) start() time.Time {
	return tr.now().Add(-time.Since(tr.started)).Truncate(time.Millisecond)
}

// translate also reports whether the host asks for a rebirth, which needs no permission.
func (tr translator) translate(in mqtt.Incoming) (requests []mqtt.Request, rebirth bool) {
	p, err := decode(in.Payload)
	if !in.Intact() {
		err = errors.New("it is too long for a command")
	}
	if err != nil || in.Retained {
		return []mqtt.Request{refused(fmt.Sprintf("an NCMD of %d bytes", len(in.Payload)), err, in.Retained)}, false
	}
	for _, m := range p.metrics {
		t := tr.tags.find(m)
		switch {
		case m.name == rebirthName:
			rebirth = rebirth || m.value == booleanValue(true)
		case t != nil && t.isButton() && m.value == booleanValue(false): // it is let go
		default:
			requests = append(requests, tr.request(t, m, cmp.Or(p.time, m.time)))
		}
	}
	return requests, rebirth
}

func refused(what string, why error, retained bool) mqtt.Request {
	r := mqtt.Request{Source: source, Payload: []byte(what), Retained: retained}
	if why != nil {
		r.Refusal = why.Error()
	}
	return r
}

func (t *tag) isButton() bool { return t.dataType == typeBoolean && t.action != "" && t.subject == "" }

func (tr translator) request(t *tag, m metric, at uint64) mqtt.Request {
	if t == nil {
		return refused(fmt.Sprintf("a write to %q, alias %d", m.name, m.alias), errors.New("the birth has no such metric"), false)
	}
	payload, err := tr.command(t, m, at)
	if err != nil {
		return refused("a write to "+t.name, fmt.Errorf("%s: %w", t.name, err), false)
	}
	return mqtt.Request{Source: source, Payload: payload}
}

func (tr translator) command(t *tag, m metric, at uint64) ([]byte, error) {
	sent := time.UnixMilli(int64(min(at, lastTime)))
	switch {
	case t.action == "" && t.name != requestName:
		return nil, errors.New("it cannot be written; the metrics under Commands can")
	case m.historical:
		return nil, errors.New("a historical value is no command")
	case m.form != t.dataType.form() || math.IsNaN(m.number) || math.IsInf(m.number, 0):
		return nil, errors.New("it takes " + formNames[t.dataType.form()])
	case m.form == text && m.text == "": // or clearing Commands/acknowledge would acknowledge every alarm
		return nil, errors.New("it takes a String that is not empty")
	case t.name == requestName:
		return []byte(m.text), nil
	case at == 0:
		return nil, errors.New("the payload needs a timestamp")
	case sent.Before(tr.start()):
		return nil, fmt.Errorf("its timestamp is from before stoker started, at %s", tr.start().UTC().Format(time.RFC3339))
	}
	c := command.Command{Action: t.action, Name: t.subject + m.text, Expires: sent.Add(tr.life).UTC()}
	if t.subject != "" {
		c.Value = new(asTyped(m.number))
	}
	digest := sha256.Sum256(fmt.Appendf(nil, "%q %q %g", t.name, m.text, asTyped(m.number)))
	c.ID = fmt.Sprintf("%d-%x", at, digest[:4])
	return json.Marshal(c)
}

var formNames = map[form]string{number: "a finite number", boolean: "a Boolean", text: "a String"}

func (t dataType) form() form {
	switch t {
	case typeString:
		return text
	case typeBoolean:
		return boolean
	}
	return number
}
