package journal

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Filter says which events are wanted.
type Filter func(*Event) bool

func everything(*Event) bool { return true }

// span is the keys from one up to, but without, another.
type span struct{ from, to int64 }

func (s span) holds(key int64) bool { return key >= s.from && key < s.to }

func spanOf(events []Event) span {
	return span{slices.MinFunc(events, byKey).Key, slices.MaxFunc(events, byKey).Key + 1}
}

func byKey(a, b Event) int { return cmp.Compare(a.Key, b.Key) }

// view is the journal at one moment.
type view struct {
	dir    string
	days   []day
	memory []Event
}

// look waits for its turn at the files, which the caller must give up. So a stalled disk holds up only one reader for good.
func (j *Journal) look(ctx context.Context) (view, error) {
	select {
	case j.reading <- struct{}{}:
	case <-ctx.Done():
		return view{}, errors.New("the disk does not answer")
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	v := view{j.dir, slices.Clone(j.days), j.waiting}
	if len(j.writing) > 0 {
		v.memory = slices.Concat(j.writing, j.waiting)
	}
	return v, nil
}

// Between returns the events from one Unix ms to another, both included, oldest
// first. If there are more than limit, it thins them evenly and keeps the gravest.
func (j *Journal) Between(ctx context.Context, from, to int64, wanted Filter, limit int) (events []Event, more bool, err error) {
	v, err := j.look(ctx)
	if err != nil {
		return nil, false, err
	}
	defer func() { <-j.reading }()
	return v.thin(span{1000 * from, 1000 * (to + 1)}, wanted, limit)
}

// Before returns the last events before a key, newest first.
func (j *Journal) Before(ctx context.Context, key int64, wanted Filter, limit int) (events []Event, more bool, err error) {
	v, err := j.look(ctx)
	if err != nil {
		return nil, false, err
	}
	defer func() { <-j.reading }()
	within := span{0, key}
	trim := func() {
		slices.SortFunc(events, func(a, b Event) int { return byKey(b, a) })
		if len(events) > limit {
			events, more, within.from = events[:limit], true, events[limit-1].Key
		}
	}
	take := func(e *Event) {
		if events = append(events, *e); len(events) > 2*limit {
			trim()
		}
	}
	err = view{memory: v.memory}.each(within, wanted, take)
	for i := len(v.days) - 1; i >= 0 && err == nil; i-- {
		trim()
		err = view{dir: v.dir, days: v.days[i : i+1]}.each(within, wanted, take)
	}
	trim()
	return events, more, err
}

// each visits events in the order of their writing.
func (v view) each(within span, wanted Filter, visit func(*Event)) error {
	var lines *bufio.Reader
	var e Event
	for _, d := range v.days {
		if d.span().to <= within.from || d.start >= within.to {
			continue
		}
		file, err := os.Open(d.path(v.dir))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return err
		}
		if lines == nil {
			lines = bufio.NewReaderSize(nil, 32<<10)
		}
		lines.Reset(io.LimitReader(file, d.size))
		for err == nil || errors.Is(err, bufio.ErrBufferFull) {
			var line []byte
			line, err = lines.ReadSlice('\n')
			if e.parse(bytes.TrimSuffix(line, []byte{'\n'}), within) && wanted(&e) {
				visit(&e)
			}
		}
		file.Close()
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	for i := range v.memory {
		if e := &v.memory[i]; within.holds(e.Key) && wanted(e) {
			visit(e)
		}
	}
	return nil
}
