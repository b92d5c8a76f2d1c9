package console

import (
	"io"
	"os"
	"strings"

	"golang.org/x/term"
)

const (
	enterAlternate = "\x1b[?1049h"
	leaveAlternate = "\x1b[?1049l"
	cursorHome     = "\x1b[H"
	eraseLineRest  = "\x1b[K"
	eraseBelow     = "\x1b[J"
)

// Screen is a terminal. It is drawn on through its alternate screen alone: the
// keyboard and the cursor stay as they are, so even a killed process leaves a
// usable terminal.
type Screen struct {
	file    *os.File
	out     *Outlet // to file
	entered bool
}

// NewScreen returns nil unless w is a terminal that can show a view.
func NewScreen(w io.Writer) *Screen {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" || !enableEscapes(file) {
		return nil
	}
	return &Screen{file: file, out: NewOutlet(file)}
}

// Draw shows the view. It never waits: while the terminal has not taken the
// last frame, there is no new one.
func (s *Screen) Draw(v *View, health Health) {
	if s.out.pending() != nil {
		return
	}
	frame := cursorHome + strings.Join(s.lines(v, health), eraseLineRest+"\r\n") + eraseBelow
	if !s.entered {
		s.entered, frame = true, enterAlternate+frame
	}
	_, _ = io.WriteString(s.out, frame)
}

// Restore brings back what the terminal showed before.
func (s *Screen) Restore() {
	if s.entered {
		s.entered = false
		_, _ = io.WriteString(s.out, leaveAlternate)
		s.out.Flush()
	}
}

func (s *Screen) lines(v *View, health Health) []string {
	width, height, err := term.GetSize(int(s.file.Fd()))
	if err != nil || width == 0 || height == 0 {
		width, height = 80, 24 // a serial console does not know its size
	}
	return v.Lines(width-1, height, health)
}
