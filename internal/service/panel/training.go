package panel

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"stoker/internal/service/command"
)

// Trainer stages faults and upsets on a simulated furnace. Any goroutine may call it.
type Trainer interface {
	Exercises() []Exercise
	InForce() []string
	Set(exercise string, on bool) error
	SetSpeed(timesRealTime float64) error
}

// Exercise is an upset of the waste, or a fault, that lasts until it is ended.
type Exercise struct {
	Name  string `json:"name"`
	Fault bool   `json:"fault,omitempty"` // its name is TARGET:KIND
}

type trainingRequest struct {
	Action string  `json:"action"`
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
}

func (s *Server) train(from command.Origin, body []byte) command.Reply {
	refusal := ""
	if err := applyTraining(s.line.Trainer, body); err != nil {
		refusal = err.Error()
	}
	s.line.Dispatcher.Note(from, "training "+string(body), refusal)
	return replyOf(refusal)
}

func applyTraining(t Trainer, body []byte) error {
	var l trainingRequest
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if !json.Valid(body) || decoder.Decode(&l) != nil {
		return errors.New("it is not a JSON object with action, and a name or a value")
	}
	switch l.Action {
	case "speed":
		return t.SetSpeed(l.Value)
	case "start", "end":
		return t.Set(l.Name, l.Action == "start")
	}
	return fmt.Errorf("action must be speed, start or end, not %.32q", l.Action)
}
