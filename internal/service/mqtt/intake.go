package mqtt

import (
	"sync/atomic"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/store/spool"
	"stoker/loops"
)

const (
	pollInterval = 20 * time.Millisecond
	batchBytes   = 32 << 10 // a batch ends with the record that fills it
)

// headline is the part of a record that the status repeats.
type headline struct {
	mode             loops.Mode
	reason, strategy string
}

// intake turns the cycle's records into messages in the spool. It waits for
// neither the broker nor the log.
type intake struct {
	source  Source
	spool   *spool.Spool
	encoder encoder
	every   uint64 // cycles for each telemetry message

	record   cycle.Record
	detector *cycle.ChangeDetector
	batch    []spool.Message
	text     []byte // of the batch's telemetry

	headline atomic.Pointer[headline] // nil before the first record
	done     chan struct{}
}

func (in *intake) run(closing <-chan struct{}) {
	defer close(in.done)
	for poll := time.Tick(pollInterval); ; {
		select {
		case <-poll:
			for !in.spool.Crowded() && in.spoolBatch() {
			}
		case <-closing:
			for in.spoolBatch() {
			}
			return
		}
	}
}

// spoolBatch reports whether the source may have more.
func (in *intake) spoolBatch() bool {
	in.batch, in.text = in.batch[:0], in.text[:0]
	for len(in.text) < batchBytes && in.source.Next(&in.record) {
		in.add(&in.record)
	}
	in.spool.Add(in.batch...)
	return len(in.text) >= batchBytes
}

// add looks at the alarms of every cycle, whatever the telemetry's period.
func (in *intake) add(r *cycle.Record) {
	// Numbering by cycle makes a lost record show as a gap in seq.
	seq := (r.Cycle-1)/in.every + 1
	for _, change := range in.detector.Next(r) {
		switch change.Kind {
		case cycle.ModeChanged, cycle.ReasonChanged:
			in.headline.Store(&headline{r.Mode, r.Reason, r.Strategy})
		case cycle.AlarmRaised, cycle.AlarmAcknowledged, cycle.AlarmCleared:
			payload := in.encoder.alarmChange(change.Index, alarmEvents[change.Kind], seq, r)
			in.batch = append(in.batch, spool.Message{Topic: alarmTopic, Payload: payload})
		}
	}
	if (r.Cycle-1)%in.every == 0 {
		start := len(in.text)
		in.text = in.encoder.appendRecord(in.text, seq, r)
		in.batch = append(in.batch, spool.Message{Topic: telemetryTopic, Payload: in.text[start:]})
	}
}
