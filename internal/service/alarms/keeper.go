package alarms

import (
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"time"

	"stoker/internal/store/durable"
)

const (
	diskPatience  = time.Second
	retryInterval = 10 * time.Second
)

// load gives nothing of a file that it cannot read, and tells what follows from that.
func load[T any](dir, name string, version int, log *slog.Logger, loss string) (document T) {
	if dir == "" {
		return document
	}
	path := filepath.Join(dir, name)
	document, err := durable.Load[T](path, version)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		aside, _ := durable.SetAside(path) // or else the next save replaces it
		log.Warn(loss, "error", err, "kept_as", aside)
	}
	return document
}

// keeper saves one file of the state directory, from a goroutine of its own.
type keeper struct {
	due           chan struct{}
	awaited       chan chan struct{}
	stop, stopped chan struct{}
	failing       atomic.Bool
}

// startKeeper asks for the document at each save, also if there is no directory.
func startKeeper[T any](dir, name string, version int, log *slog.Logger, document func() T) *keeper {
	k := &keeper{due: make(chan struct{}, 1), awaited: make(chan chan struct{}), stop: make(chan struct{}), stopped: make(chan struct{})}
	go k.keep(func() error {
		if d := document(); dir != "" {
			return durable.Save(filepath.Join(dir, name), version, d)
		}
		return nil
	}, log.With("file", name))
	return k
}

func (k *keeper) keep(write func() error, log *slog.Logger) {
	defer close(k.stopped)
	var retry <-chan time.Time
	for {
		written := make(chan struct{})
		select {
		case <-k.due:
		case <-retry:
		case written = <-k.awaited:
		case <-k.stop:
			if len(k.due) > 0 || retry != nil {
				_ = write() // a failure has been told of, or an expiry comes again
			}
			return
		}
		err := write()
		if wasFailing := k.failing.Swap(err != nil); err != nil && !wasFailing {
			log.Error("the state of the alarms cannot be written", "error", err)
		}
		retry = nil
		if err != nil {
			retry = time.After(retryInterval)
		}
		close(written)
	}
}

// save never waits.
func (k *keeper) save() {
	select {
	case k.due <- struct{}{}:
	default:
	}
}

func (k *keeper) saveAndWait() {
	written, impatience := make(chan struct{}), time.After(diskPatience)
	select {
	case k.awaited <- written:
		select {
		case <-written:
		case <-impatience:
		}
	case <-impatience:
		k.save()
	}
}

func (k *keeper) close() {
	close(k.stop)
	select {
	case <-k.stopped:
	case <-time.After(diskPatience):
	}
}
