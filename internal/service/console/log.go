package console

import (
	"io"
	"slices"
	"strings"
	"sync"
)

const heldLines = 100

// HeldLog keeps the last lines of a log that would otherwise scribble over the
// view. It takes one line for each Write, as slog's handlers give them.
type HeldLog struct {
	mu       sync.Mutex
	lines    []string
	released io.Writer
}

func (l *HeldLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.released != nil {
		return l.released.Write(p)
	}
	l.lines = append(l.lines[max(0, len(l.lines)+1-heldLines):], string(p))
	return len(p), nil
}

// Warning returns the latest line of a slog.TextHandler if it is a warning or
// an error, from its message on.
func (l *HeldLog) Warning() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.lines) == 0 {
		return ""
	}
	head, message, _ := strings.Cut(l.lines[len(l.lines)-1], " msg=")
	if _, level, _ := strings.Cut(head, "level="); slices.Contains([]string{"WARN", "ERROR"}, level) {
		return strings.TrimSpace(message)
	}
	return ""
}

// Release writes the lines held to w, and passes on those that follow.
func (l *HeldLog) Release(w io.Writer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, _ = io.WriteString(w, strings.Join(l.lines, "")) // there is nowhere to report a failing log
	l.lines, l.released = nil, w
}
