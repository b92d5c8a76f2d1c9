package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"stoker/internal/store/bounded"
)

const (
	auditVersion = 1
	auditName    = "audit.jsonl"
	// A full file becomes audit.jsonl.1, and so on up to auditFiles.
	auditSize, auditFiles = 1 << 20, 9
	// A command waits this long for the disk. An operator must be able to act while it is stalled.
	diskPatience = time.Second
)

// The outcomes. A remote command is received before it is accepted or refused.
const (
	received = "received"
	accepted = "accepted"
	refused  = "refused"
)

// entry is one line of the audit log.
type entry struct {
	Version int       `json:"version"`
	Time    time.Time `json:"time"`
	Source  string    `json:"source"`
	Peer    string    `json:"peer,omitempty"`
	Command *Command  `json:"command,omitempty"`
	Text    string    `json:"text,omitempty"` // in place of a command that could not be read
	Outcome string    `json:"outcome"`
	Reason  string    `json:"reason,omitempty"`
}

func (e entry) with(at time.Time, outcome, reason string) entry {
	e.Version, e.Time, e.Outcome, e.Reason = auditVersion, at.UTC().Truncate(time.Millisecond), outcome, reason
	return e
}

// audit appends entries to a file from a goroutine of its own.
type audit struct {
	path    string // "" to keep no file
	log     *slog.Logger
	lines   chan line
	failing atomic.Bool
}

type line struct {
	text    []byte
	written chan struct{}
}

// openAudit also returns the entries of the two newest files.
func openAudit(dir string, log *slog.Logger) (*audit, []entry) {
	a := &audit{log: log, lines: make(chan line, 256)}
	if dir == "" {
		return a, nil
	}
	a.path = filepath.Join(dir, auditName)
	var earlier []entry
	for _, path := range []string{a.older(1), a.path} {
		text, err := bounded.ReadFile(path, 2*auditSize)
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			log.Warn("the audit log cannot be read, so a command that is sent again counts as new", "error", err)
		}
		for l := range bytes.Lines(text) {
			if e := (entry{}); json.Unmarshal(l, &e) == nil {
				earlier = append(earlier, e)
			}
		}
	}
	go a.keep()
	return a, earlier
}

func (a *audit) older(n int) string { return a.path + "." + string(rune('0'+n)) }

func (a *audit) write(e entry) {
	text, _ := json.Marshal(e) // parse lets no time or number through that cannot be written
	if e.Outcome != received {
		what, _ := json.Marshal(e.Command)
		if e.Command == nil {
			what = []byte(e.Text)
		}
		a.log.Info("command "+e.Outcome, "source", e.Source, "command", string(what), "reason", e.Reason)
	}
	if a.path == "" {
		return
	}
	l, impatience := line{append(text, '\n'), make(chan struct{})}, time.After(diskPatience)
	select {
	case a.lines <- l:
	default:
		a.failing.Store(true)
		return
	}
	select {
	case <-l.written:
	case <-impatience:
		a.failing.Store(true)
	}
}

func (a *audit) keep() {
	for l := range a.lines {
		err := a.append(l.text)
		if wasFailing := a.failing.Swap(err != nil); err != nil && !wasFailing {
			a.log.Error("the audit log cannot be written", "error", err)
		}
		close(l.written)
	}
}

func (a *audit) append(text []byte) error {
	if info, err := os.Stat(a.path); err == nil && info.Size() >= auditSize {
		for n := auditFiles; n > 1; n-- {
			_ = os.Rename(a.older(n-1), a.older(n)) // not all exist yet
		}
		if err := os.Rename(a.path, a.older(1)); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(a.path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	if cutShort(file) {
		text = append([]byte{'\n'}, text...)
	}
	_, err = file.Write(text)
	return errors.Join(err, file.Sync(), file.Close())
}

// cutShort reports whether a power cut has left the last line without its end.
func cutShort(file *os.File) bool {
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return false
	}
	last := []byte{0}
	_, err = file.ReadAt(last, info.Size()-1)
	return err == nil && last[0] != '\n'
}

func (a *audit) close() { close(a.lines) }
