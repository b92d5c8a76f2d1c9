package spool

import (
	"encoding/binary"
	"iter"
	"time"
)

// Message is a payload and where it is to go.
type Message struct {
	Topic   string
	Payload []byte
}

// Batch is messages that are stored, sent and acknowledged together.
type Batch struct {
	data  []byte // each topic and payload, after its length
	count int
	added time.Time

	live    bool // it goes before the backlog
	taken   bool // it is on its way to the receiver
	storing bool // it is on its way to the disk
	acked   bool
	place   place
}

// place is where a batch lies on the disk. The zero place is nowhere.
type place struct {
	segment *segment
	offset  int64
}

func newBatch(messages []Message) *Batch {
	size := 0
	for _, m := range messages {
		size += len(m.Topic) + len(m.Payload) + 4
	}
	data := make([]byte, 0, size)
	for _, m := range messages {
		data = append(binary.AppendUvarint(data, uint64(len(m.Topic))), m.Topic...)
		data = append(binary.AppendUvarint(data, uint64(len(m.Payload))), m.Payload...)
	}
	return &Batch{data: data, count: len(messages), added: time.Now()}
}

func (b *Batch) stored() bool { return b.place.segment != nil }

// Messages may be called between taking a batch and acknowledging it.
func (b *Batch) Messages() iter.Seq[Message] {
	return func(yield func(Message) bool) {
		for rest := b.data; len(rest) > 0; {
			var topic, payload []byte
			topic, rest = cutField(rest)
			payload, rest = cutField(rest)
			if !yield(Message{string(topic), payload}) {
				return
			}
		}
	}
}

func cutField(data []byte) (field, rest []byte) {
	length, n := binary.Uvarint(data)
	if n <= 0 || length > uint64(len(data)-n) {
		return nil, nil
	}
	return data[n:][:length], data[n:][length:]
}
