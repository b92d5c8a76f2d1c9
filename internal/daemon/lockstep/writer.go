package lockstep

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"stoker/hal"
	"stoker/internal/cycle"
)

// writer sends each line with one write. No name or cell needs quotes.
type writer struct {
	out  io.Writer
	line []byte
}

func (w *writer) header(outputs []string) error {
	w.line = append(w.line[:0], strings.Join(slices.Concat(outputs, []string{"mode", "strategy"}), ",")...)
	return w.send()
}

func (w *writer) row(commands []hal.Command, record *cycle.Record) error {
	w.line = w.line[:0]
	for _, command := range commands {
		if command.Write {
			w.line = strconv.AppendFloat(w.line, command.Value, 'f', -1, 64)
		}
		w.line = append(w.line, ',')
	}
	w.line = append(w.line, record.Mode.String()...)
	w.line = append(w.line, ',')
	w.line = append(w.line, record.Strategy...)
	return w.send()
}

func (w *writer) send() error {
	w.line = append(w.line, '\n')
	if _, err := w.out.Write(w.line); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}
