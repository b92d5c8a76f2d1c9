package console

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"
)

func TestOutletKeepsOrderAndCountsWhatAStallCosts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const written, width = 5000, 100
		reader, pipe := io.Pipe()
		o := NewOutlet(pipe)
		for n := range written {
			fmt.Fprintf(o, "%*d\n", width-1, n)
			synctest.Wait()
		}
		o.Flush() // gives up
		go func() {
			o.Flush()
			pipe.Close()
		}()
		text, _ := io.ReadAll(reader)
		lines := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
		kept, warning := lines[:len(lines)-1], lines[len(lines)-1]
		for n, line := range kept {
			if strings.TrimSpace(line) != fmt.Sprint(n) {
				t.Fatalf("line %d is %q", n, line)
			}
		}
		if len(kept) < longestBacklog/width || !strings.HasSuffix(warning, fmt.Sprint("lines_lost=", written-len(kept))) {
			t.Errorf("%d lines, then %q", len(kept), warning)
		}
	})
}

func TestStoppedScreenSkipsFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, pipe := io.Pipe()
		screen, view := &Screen{file: os.Stdout, out: NewOutlet(pipe)}, NewView("title", nil, 1e9)
		for range 10 {
			screen.Draw(view, Health{})
		}
		go func() {
			screen.Restore()
			pipe.Close()
		}()
		text, _ := io.ReadAll(reader)
		if frames := strings.Count(string(text), cursorHome); frames != 1 || !strings.HasSuffix(string(text), leaveAlternate) {
			t.Errorf("%d frames in %q", frames, text)
		}
	})
}
