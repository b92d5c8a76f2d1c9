package bench

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// Progress returns a function for [Plan.Run] that counts the trials: in place
// on a terminal, and otherwise in a line for each tenth.
func Progress(w io.Writer) func(done, total int) {
	file, isFile := w.(*os.File)
	inPlace := isFile && term.IsTerminal(int(file.Fd()))
	start := time.Now()
	return func(done, total int) {
		line := fmt.Sprintf("%d of %d trials, %s", done, total, time.Since(start).Round(time.Second))
		switch {
		case inPlace && done < total:
			fmt.Fprintf(w, "%-40s\r", line)
		case inPlace:
			fmt.Fprintf(w, "%-40s\n", line)
		case done == 0 || 10*done/total > 10*(done-1)/total:
			fmt.Fprintln(w, line)
		}
	}
}
