package emissions

import (
	"encoding/json"
	"log/slog"
	"path/filepath"
	"slices"
	"time"

	"stoker/internal/store/durable"
)

const (
	fileName      = "emissions.json"
	formatVersion = 1
	saveInterval  = time.Minute
	closeTimeout  = 5 * time.Second
	spoolTime     = 10 * time.Second // by which the spool has a published message safely on the disk
)

// document is the saved file. Finished means are saved before they are
// published, so a power cut may repeat a message but never changes one.
type document[B books | json.RawMessage] struct {
	Books  B         `json:"books"`
	Outbox []message `json:"outbox"`
}

// load returns an empty document in place of one that it cannot read.
func load(dir string, log *slog.Logger) document[books] {
	if dir == "" {
		return document[books]{}
	}
	saved, _ := durable.Recover[document[books]](filepath.Join(dir, fileName), formatVersion, log, "the saved emission averages and counters are lost: starting from zero")
	return saved
}

// flush saves, and then publishes. It does all that may block. Means that
// it has just published stay in the file, since only memory may have them yet.
func (m *Monitor) flush() error {
	if time.Since(m.publishedAt) > spoolTime {
		m.published = nil
	}
	m.mu.Lock()
	if m.ledger.cycle == 0 {
		m.mu.Unlock()
		return nil
	}
	outbox, closing := m.outbox, m.closing
	m.outbox = nil
	books, err := json.Marshal(m.ledger.books)
	m.mu.Unlock()

	if err == nil {
		err = m.save(books, slices.Concat(m.published, outbox))
	}
	for _, finished := range outbox {
		m.publish(finished)
	}
	if len(outbox) > 0 {
		m.published, m.publishedAt = outbox, time.Now()
	}
	if err == nil && closing && len(m.published) > 0 { // the spool closes after this, and the next start must not publish them again
		m.published = nil
		return m.save(books, nil)
	}
	return err
}

func (m *Monitor) save(books json.RawMessage, outbox []message) error {
	if m.line.StateDir == "" {
		return nil
	}
	return durable.Save(filepath.Join(m.line.StateDir, fileName), formatVersion, document[json.RawMessage]{books, outbox})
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
