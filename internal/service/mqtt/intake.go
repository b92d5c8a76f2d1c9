package mqtt

import (
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/spool"
)

const (
	pollInterval = 20 * time.Millisecond
	batchBytes   = 32 << 10 // a batch ends with the record that fills it
)

// intake turns the cycle's records into messages in the spool. It waits for
// neither the broker nor the log.
type intake struct {
	source Source
	spool  *spool.Spool
	every  uint64 // cycles for each telemetry message

	record cycle.Record
	batch  []spool.Message
	text   []byte // of the batch's payloads
	done   chan struct{}
}

func (in *intake) run(app Application, closing <-chan struct{}) {
	defer close(in.done)
	for poll := time.Tick(pollInterval); ; {
		select {
		case <-poll:
			for !in.spool.Crowded() && in.spoolBatch(app) {
			}
		case <-closing:
			for in.spoolBatch(app) {
			}
			return
		}
	}
}

// spoolBatch reports whether the source may have more.
func (in *intake) spoolBatch(app Application) bool {
	in.batch, in.text = in.batch[:0], in.text[:0]
	for len(in.text) < batchBytes && in.source.Next(&in.record) {
		app.Encode(&in.record, (in.record.Cycle-1)%in.every == 0, in.add)
	}
	in.spool.Add(in.batch...)
	return len(in.text) >= batchBytes
}

func (in *intake) add(m spool.Message) {
	start := len(in.text)
	in.text = append(in.text, m.Payload...)
	in.batch = append(in.batch, spool.Message{Topic: m.Topic, Payload: in.text[start:]})
}
