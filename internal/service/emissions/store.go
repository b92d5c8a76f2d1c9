package emissions

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"time"

	"stoker/internal/store/durable"
)

const (
	fileName      = "emissions.json"
	formatVersion = 1
	saveInterval  = time.Minute
	closeTimeout  = 5 * time.Second
)

// document is the saved file. Finished means are saved before they are
// published, so a power cut may repeat a message but never changes one.
type document struct {
	Books  books     `json:"books"`
	Outbox []message `json:"outbox"`
}

// load returns an empty document in place of one that it cannot read.
func load(dir string, log *slog.Logger) document {
	if dir == "" {
		return document{}
	}
	path := filepath.Join(dir, fileName)
	saved, cause := durable.Load[document](path, formatVersion)
	if cause == nil || errors.Is(cause, fs.ErrNotExist) {
		return saved
	}
	const loss = "the saved emission averages and counters are lost: starting from zero"
	if aside, err := durable.SetAside(path); err != nil {
		log.Warn(loss, "file", path, "cause", cause, "not_kept", err)
	} else {
		log.Warn(loss, "file", path, "cause", cause, "kept_as", aside)
	}
	return document{}
}

// keep does all that may block.
func (m *Monitor) keep() {
	defer close(m.stopped)
	tick := time.Tick(saveInterval)
	for {
		select {
		case <-tick:
			m.flush()
		case <-m.wake:
			m.flush()
		case <-m.stop:
			if m.flush() > 0 {
				m.flush() // or the next start would publish them again
			}
			return
		}
	}
}

// flush saves, then publishes. It returns the number of messages.
func (m *Monitor) flush() int {
	m.mu.Lock()
	if m.ledger.cycle == 0 {
		m.mu.Unlock()
		return 0
	}
	outbox := m.outbox
	m.outbox = nil
	select {
	case <-m.wake: // it was for these; a second save now would forget them before the spool has them
	default:
	}
	content, err := json.Marshal(document{m.ledger.books, outbox})
	m.mu.Unlock()

	if m.line.StateDir != "" {
		if err == nil {
			err = durable.Save(filepath.Join(m.line.StateDir, fileName), formatVersion, json.RawMessage(content))
		}
		m.noteSave(err)
	}
	for _, finished := range outbox {
		m.publish(finished)
	}
	return len(outbox)
}

func (m *Monitor) noteSave(err error) {
	switch failedBefore := m.failing.Swap(err != nil); {
	case err != nil && !failedBefore:
		m.log.Warn("cannot save the emission averages", "cause", err)
	case err == nil && failedBefore:
		m.log.Info("the emission averages are saved again")
	}
}

func (m *Monitor) publish(finished message) {
	switch {
	case finished.Breach:
		m.log.Warn("an emission mean is over its limit, and no allowance covers it", "channel", finished.Channel, "period", finished.Period,
			"start", finished.Start, "value", *finished.Value, "limit", finished.breached())
	case finished.Over && finished.Period != spanNames[tenMinutes]:
		m.log.Warn("an emission mean is over its limit", "channel", finished.Channel, "period", finished.Period,
			"start", finished.Start, "value", *finished.Value, "limit", *finished.Limit)
	}
	payload, err := json.Marshal(finished)
	if err != nil {
		m.log.Warn("cannot publish an emission mean", "channel", finished.Channel, "cause", err)
		return
	}
	m.line.Publish(topic, payload)
}
