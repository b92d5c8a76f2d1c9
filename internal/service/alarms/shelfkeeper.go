package alarms

import (
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"time"

	"stoker/internal/service/command"
	"stoker/internal/store/durable"
)

const (
	shelfName     = "shelf.json"
	shelfVersion  = 1
	diskPatience  = time.Second
	retryInterval = 10 * time.Second
)

// shelfFile has the shelvings by the names of their alarms.
type shelfFile map[string]*shelving

// shelfKeeper saves the shelf and audits expiries, from a goroutine of its own.
type shelfKeeper struct {
	due           chan struct{}
	awaited       chan chan struct{}
	stop, stopped chan struct{}
	failing       atomic.Bool
}

// openShelf shelves nothing by a file that it cannot read: an alarm too many is the safe side.
func (b *Board) openShelf(log *slog.Logger) {
	b.shelf = &shelfKeeper{due: make(chan struct{}, 1), awaited: make(chan chan struct{}), stop: make(chan struct{}), stopped: make(chan struct{})}
	path := ""
	if b.line.StateDir != "" {
		path = filepath.Join(b.line.StateDir, shelfName)
		saved, err := durable.Load[shelfFile](path, shelfVersion)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			aside, _ := durable.SetAside(path) // or else the next save replaces it
			log.Warn("the shelf cannot be read, so no alarm is shelved", "error", err, "kept_as", aside)
		}
		for name, s := range saved {
			if a := b.named(name); a != nil && a.shelvable() {
				a.shelved = s
			}
		}
	}
	go b.shelf.keep(func() error { return b.writeShelf(path) }, log)
}

func (b *Board) writeShelf(path string) error {
	b.mu.Lock()
	file, expired := shelfFile{}, b.expired
	b.expired = nil
	for i := range b.alarms {
		if a := &b.alarms[i]; a.shelved != nil {
			file[a.Name] = a.shelved
		}
	}
	b.mu.Unlock()
	for _, name := range expired {
		b.line.Dispatcher.Note(command.Origin{Source: "expiry"}, "unshelve "+name, "")
	}
	if path == "" {
		return nil
	}
	return durable.Save(path, shelfVersion, file)
}

func (k *shelfKeeper) keep(write func() error, log *slog.Logger) {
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
			log.Error("the shelf cannot be written", "error", err)
		}
		retry = nil
		if err != nil {
			retry = time.After(retryInterval)
		}
		close(written)
	}
}

// save never waits.
func (k *shelfKeeper) save() {
	select {
	case k.due <- struct{}{}:
	default:
	}
}

func (k *shelfKeeper) saveAndWait() {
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

func (k *shelfKeeper) close() {
	close(k.stop)
	select {
	case <-k.stopped:
	case <-time.After(diskPatience):
	}
}
