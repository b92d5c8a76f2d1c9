package alarms

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"stoker/internal/cycle"
	"stoker/internal/service/command"
	"stoker/internal/store/journal"
)

const acknowledgeAction = "acknowledge"

var errCameAgain = errors.New("an alarm has come again since it was shown, and still waits")

// decode takes a JSON object with no field that it does not know.
func decode[T any](body []byte, fields string) (request T, err error) {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if !json.Valid(body) || decoder.Decode(&request) != nil {
		err = fmt.Errorf("it is not a JSON object with %s", fields)
	}
	return request, err
}

func replyOf(err error) command.Reply {
	if err != nil {
		return command.Reply{Schema: schema, Reason: err.Error()}
	}
	return command.Reply{Schema: schema, Accepted: true}
}

// Acknowledge takes the ids that an operator has seen. Each becomes a command, so that telemetry and the audit log have it too.
func (b *Board) Acknowledge(from command.Origin, body []byte) command.Reply {
	request, err := decode[struct{ IDs []int64 }](body, "ids, a list of whole numbers")
	if err == nil && len(request.IDs) == 0 {
		err = errors.New("ids must name at least one alarm")
	}
	if err != nil {
		return b.audit(from, "acknowledge "+string(body), err)
	}
	problems, underWay := make([]error, len(request.IDs)), make(chan struct{}, 2*cycle.MaxRequests) // other commands must get their turn
	var sending sync.WaitGroup
	for i, id := range request.IDs {
		underWay <- struct{}{}
		sending.Go(func() {
			problems[i] = b.acknowledge(from, id)
			<-underWay
		})
	}
	sending.Wait()
	return replyOf(cmp.Or(problems...))
}

func (b *Board) acknowledge(from command.Origin, id int64) error {
	b.mu.Lock()
	i := slices.IndexFunc(b.alarms, func(a alarm) bool { return a.id == id && id != 0 })
	if i < 0 {
		b.mu.Unlock()
		return errCameAgain
	}
	a := &b.alarms[i]
	if !a.waiting {
		b.mu.Unlock()
		return nil
	}
	a.asked = append(a.asked, id)
	b.mu.Unlock()

	payload, _ := json.Marshal(command.Command{Action: acknowledgeAction, Name: a.Name}) // strings cannot fail
	reply := b.line.Dispatcher.Submit(from, payload)

	b.mu.Lock()
	defer b.mu.Unlock()
	if !reply.Accepted {
		if i := slices.Index(a.asked, id); i >= 0 {
			a.asked = slices.Delete(a.asked, i, i+1)
		}
		return errors.New(reply.Reason)
	}
	if a.id != id {
		return errCameAgain
	}
	return nil
}

// acknowledged takes in that the cycle has acknowledged an alarm, or all. One that came again while the command was on its way still waits.
func (b *Board) acknowledged(name string) {
	for i := range b.alarms {
		a := &b.alarms[i]
		seen := name == "" || name == a.Name
		if name == a.Name && len(a.asked) > 0 {
			seen, a.asked = a.asked[0] == a.id, a.asked[1:]
		}
		if seen && a.waiting {
			a.waiting = false
			b.note(journal.Acknowledged, a, "")
		}
	}
}
