package gpiochip

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// system is a machine's chips, and the lines of theirs that have been asked for.
type system struct {
	kernel
	pattern string // of the chips' nodes

	mu    sync.Mutex
	lines map[string]*line
}

var host = &system{kernel: linux{}, pattern: "/dev/gpiochip*", lines: map[string]*line{}}

// ByName finds a line by the name that gpioinfo shows, or as gpiochip2-NAME,
// and leaves it as it is. All who ask for one name share one pin.
func ByName(name string) (gpio.PinIO, error) { return host.byName(name) }

func (s *system) byName(name string) (gpio.PinIO, error) {
	if _, err := s.locate(name); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lines[name] == nil {
		s.lines[name] = &line{PinIO: gpio.INVALID, system: s, name: name}
	}
	return s.lines[name], nil
}

// location is where a line is.
type location struct {
	path, label string // of its chip
	offset      uint32
	consumer    string // who holds it
}

// precedes puts the processor's own pins before those of expanders with the same name.
func (a location) precedes(b location) bool {
	const own = "pinctrl-"
	if isOwn := strings.HasPrefix(a.label, own); isOwn != strings.HasPrefix(b.label, own) {
		return isOwn
	}
	return a.label < b.label
}

func (s *system) locate(name string) (best location, err error) {
	paths, _ := filepath.Glob(s.pattern) // fails only on a malformed pattern
	var trouble error
	for _, path := range paths {
		at, err := s.search(path, name)
		trouble = cmp.Or(trouble, err)
		if at.path != "" && (best.path == "" || at.precedes(best)) {
			best = at
		}
	}
	switch {
	case best.path != "":
		return best, nil
	case trouble != nil:
		return best, fmt.Errorf("no pin %s: %w", name, trouble)
	}
	return best, fmt.Errorf("no pin %s on %s: see gpioinfo for the names", name, s.pattern)
}

// search returns the zero location if the chip has no such line.
func (s *system) search(path, name string) (location, error) {
	fd, err := s.open(path)
	if err != nil {
		return location{}, err
	}
	defer s.close(fd)
	var chip unix.GPIOChipInfo
	if err := s.chipInfo(fd, &chip); err != nil {
		return location{}, fmt.Errorf("%s is no GPIO chip: %w", path, err)
	}
	name = strings.TrimPrefix(name, unix.ByteSliceToString(chip.Name[:])+"-")
	for offset := range chip.Lines {
		info := unix.GPIOV2LineInfo{Offset: offset}
		if err := s.lineInfo(fd, &info); err != nil {
			return location{}, fmt.Errorf("%s does not list its lines, which takes Linux 5.10: %w", path, err)
		}
		if name != "" && unix.ByteSliceToString(info.Name[:]) == name {
			return location{path, unix.ByteSliceToString(chip.Label[:]), offset, unix.ByteSliceToString(info.Consumer[:])}, nil
		}
	}
	return location{}, nil
}
