package sparkplug

import (
	"encoding/json"
	"errors"
	"fmt"
	"sync"
)

// hostState is what the primary host's STATE messages have said.
type hostState struct {
	online     bool
	time       uint64 // of the host's session, in ms since 1970
	departures int
}

// primaryHost follows the host for which the node waits.
type primaryHost struct {
	mu      sync.Mutex
	state   hostState
	ignored error // why the last message was, until it is asked for
}

func parseState(payload []byte) (online bool, time uint64, err error) {
	var s struct {
		Online    *bool   `json:"online"`
		Timestamp *uint64 `json:"timestamp"`
	}
	if json.Unmarshal(payload, &s) != nil || s.Online == nil || s.Timestamp == nil {
		return false, 0, errors.New(`it is not Sparkplug 3.0's JSON, with "online" and "timestamp"`)
	}
	return *s.Online, *s.Timestamp, nil
}

// hear ignores a message from an earlier session of the host. A will has the time of its own session's birth.
func (h *primaryHost) hear(payload []byte) {
	if len(payload) == 0 { // somebody clears the retained one
		return
	}
	online, time, err := parseState(payload)
	h.mu.Lock()
	defer h.mu.Unlock()
	if err == nil && time < h.state.time {
		err = fmt.Errorf("its timestamp %d is older than the last one, %d", time, h.state.time)
	}
	if err != nil {
		h.ignored = err
		return
	}
	if h.state.online && !online {
		h.state.departures++
	}
	h.state.online, h.state.time = online, time
}

// forget is for a new connection, on which the host must be seen again.
func (h *primaryHost) forget() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.state.online = false
}

// news returns the state, and why a message has been ignored since the last call.
func (h *primaryHost) news() (state hostState, ignored error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	ignored, h.ignored = h.ignored, nil
	return h.state, ignored
}
