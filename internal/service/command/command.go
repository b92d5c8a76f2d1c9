// Package command takes all that operators ask of a running controller.
//
// Whatever its source, a command is parsed, checked against what the site
// allows that source, handed to the cycle, and written to the audit log with
// its outcome. A [Dispatcher] does all four.
package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"stoker/internal/cycle"
)

const (
	schema = 1
	// MaxSize is the longest command, in bytes.
	MaxSize = 1024
	maxName = 64
	// An alarm's name may hold a signal's.
	maxAlarmName = 2 * maxName
)

// Command is what an operator asks for.
type Command struct {
	Schema  int       `json:"schema,omitempty"`
	ID      string    `json:"id,omitempty"`
	Expires time.Time `json:"expires,omitzero"`
	Action  string    `json:"action"`
	Name    string    `json:"name,omitempty"`
	Value   *float64  `json:"value,omitempty"`
	Ramp    float64   `json:"ramp_s,omitempty"`
	By      string    `json:"by,omitempty"` // who the sender says they are
}

// action says what a command of one kind must hold.
type action struct {
	name                  string
	does                  cycle.Action
	needsName, needsValue bool
}

var actions = []action{
	{"setpoint", cycle.SetSetpoint, true, true},
	{"mode", cycle.SetMode, true, false},
	{"manual", cycle.SetManual, true, true},
	{"acknowledge", cycle.Acknowledge, false, false},
	{"reset", cycle.Reset, false, false},
	{"strategy", cycle.SetStrategy, true, false},
	{"plain", cycle.SetPlain, true, true},
	{"adaptation", cycle.Adaptation, true, false},
	{"actuator_manual", cycle.ActuatorManual, true, false},
	{"actuator_auto", cycle.ActuatorAuto, true, false},
	{"bias", cycle.SetBias, true, true},
}

func actionNames() []string {
	var names []string
	for _, a := range actions {
		names = append(names, a.name)
	}
	return names
}

// parse reads a command. With an error it still returns the id if it could read one.
func parse(payload []byte) (c Command, err error) {
	if len(payload) > MaxSize {
		return c, fmt.Errorf("it is %d bytes long, and a command is at most %d", len(payload), MaxSize)
	}
	err = c.decode(payload)
	if !plain(c.ID, maxName) {
		return Command{}, fmt.Errorf("id must be at most %d printable characters", maxName)
	}
	if err == nil {
		err = c.check()
	}
	if err != nil {
		return Command{ID: c.ID}, err
	}
	return c, nil
}

// decode takes each field once and by its exact name, so that no two readers can see different commands.
func (c *Command) decode(payload []byte) error {
	if !utf8.Valid(payload) || !json.Valid(payload) {
		return errors.New("it is not one JSON document")
	}
	d := json.NewDecoder(bytes.NewReader(payload))
	if open, _ := d.Token(); open != json.Delim('{') {
		return errors.New("it is not a JSON object")
	}
	var seen []string
	var problems []error
	for d.More() {
		token, _ := d.Token()
		key, _ := token.(string)
		var value json.RawMessage
		if err := d.Decode(&value); err != nil {
			return err
		}
		if slices.Contains(seen, key) {
			problems = append(problems, fmt.Errorf("%.32q is given twice", key))
		} else if err := c.set(key, value); err != nil {
			problems = append(problems, err)
		}
		seen = append(seen, key)
	}
	if len(problems) > 0 {
		return problems[0]
	}
	return nil
}

func (c *Command) set(key string, value json.RawMessage) error {
	var err error
	want := "a string"
	switch key {
	case "schema":
		want, err = "a whole number", json.Unmarshal(value, &c.Schema)
	case "id":
		err = json.Unmarshal(value, &c.ID)
	case "expires":
		want, err = "a time such as 2026-03-29T14:05:00Z", json.Unmarshal(value, &c.Expires)
		c.Expires = c.Expires.UTC()
		if err == nil {
			_, err = c.Expires.MarshalJSON() // for the audit log
		}
	case "action":
		err = json.Unmarshal(value, &c.Action)
	case "name":
		err = json.Unmarshal(value, &c.Name)
	case "value":
		want, err = "a number", json.Unmarshal(value, &c.Value)
	case "ramp_s":
		want, err = "a number of seconds", json.Unmarshal(value, &c.Ramp)
	case "by":
		err = json.Unmarshal(value, &c.By)
	default:
		return fmt.Errorf("a command has no field %.32q", key)
	}
	if err != nil {
		return fmt.Errorf("%s must be %s", key, want)
	}
	return nil
}

func (c *Command) check() error {
	i := slices.Index(actionNames(), c.Action)
	longestName := maxName
	if i >= 0 && actions[i].does == cycle.Acknowledge {
		longestName = maxAlarmName
	}
	switch {
	case c.Schema != 0 && c.Schema != schema:
		return fmt.Errorf("this stoker reads commands of schema %d", schema)
	case i < 0:
		return fmt.Errorf("action must be one of %s", strings.Join(actionNames(), ", "))
	case !plain(c.Name, longestName):
		return fmt.Errorf("name must be at most %d printable characters", longestName)
	case !plain(c.By, maxName):
		return fmt.Errorf("by must be at most %d printable characters", maxName)
	case actions[i].needsName && c.Name == "":
		return fmt.Errorf("%s needs a name", c.Action)
	case actions[i].needsValue && c.Value == nil:
		return fmt.Errorf("%s needs a value", c.Action)
	case !actions[i].needsValue && c.Value != nil:
		return fmt.Errorf("%s takes no value", c.Action)
	case c.Ramp != 0 && actions[i].does != cycle.SetSetpoint:
		return fmt.Errorf("%s takes no ramp_s", c.Action)
	}
	return nil
}

func plain(text string, longest int) bool {
	return utf8.RuneCountInString(text) <= longest && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

func (c *Command) request(id uint64) cycle.Request {
	r := cycle.Request{ID: id, Action: actions[slices.Index(actionNames(), c.Action)].does, Name: c.Name, Ramp: c.Ramp}
	if c.Value != nil {
		r.Value = *c.Value
	}
	return r
}
