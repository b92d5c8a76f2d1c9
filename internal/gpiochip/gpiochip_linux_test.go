package gpiochip

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
	periph "periph.io/x/conn/v3/gpio"

	"stoker/hal/gpio"
)

type fakeLine struct {
	name, consumer string
	flags          uint64
	levels         []uint64 // all that it has had
}

type fakeChip struct {
	name, label string
	lines       []*fakeLine
}

// fakePi is a kernel on which gpiochip4 is gpiochip0, and whose first free descriptor is 0.
type fakePi struct {
	chips     map[string]*fakeChip // by node
	openChips map[int]*fakeChip
	openLines map[int]*fakeLine
	unplugged bool

	gpio22, gpio23, expanders22 *fakeLine
}

func newFakePi(t *testing.T) (*fakePi, *system) {
	k := &fakePi{openChips: map[int]*fakeChip{}, openLines: map[int]*fakeLine{}}
	k.gpio22, k.gpio23, k.expanders22 = &fakeLine{name: "GPIO22", levels: []uint64{0}}, &fakeLine{name: "GPIO23"}, &fakeLine{name: "GPIO22"}
	own := &fakeChip{"gpiochip0", "pinctrl-rp1", []*fakeLine{{name: "GPIO8", consumer: "spi0 CS0"}, k.gpio22, k.gpio23}}
	k.chips = map[string]*fakeChip{"gpiochip0": own, "gpiochip4": own, "gpiochip1": {"gpiochip1", "mcp23017", []*fakeLine{{}, k.expanders22}}}
	dev := t.TempDir()
	for node := range k.chips {
		if err := os.WriteFile(filepath.Join(dev, node), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return k, &system{kernel: k, pattern: filepath.Join(dev, "gpiochip*"), lines: map[string]*line{}}
}

func (k *fakePi) lowestFree() (fd int) {
	for k.openChips[fd] != nil || k.openLines[fd] != nil {
		fd++
	}
	return fd
}

// open leaves descriptor 0 to a line.
func (k *fakePi) open(path string) (int, error) {
	if k.unplugged {
		return 0, unix.ENODEV
	}
	fd := 100 + len(k.openChips)
	k.openChips[fd] = k.chips[filepath.Base(path)]
	return fd, nil
}

func (k *fakePi) close(fd int) {
	if l := k.openLines[fd]; l != nil {
		l.consumer = ""
	}
	delete(k.openChips, fd)
	delete(k.openLines, fd)
}

func (k *fakePi) chipInfo(chip int, info *unix.GPIOChipInfo) error {
	c := k.openChips[chip]
	copy(info.Name[:], c.name)
	copy(info.Label[:], c.label)
	info.Lines = uint32(len(c.lines))
	return nil
}

func (k *fakePi) lineInfo(chip int, info *unix.GPIOV2LineInfo) error {
	l := k.openChips[chip].lines[info.Offset]
	copy(info.Name[:], l.name)
	copy(info.Consumer[:], l.consumer)
	return nil
}

func (k *fakePi) request(chip int, r *unix.GPIOV2LineRequest) error {
	l := k.openChips[chip].lines[r.Offsets[0]]
	if l.consumer != "" {
		return unix.EBUSY
	}
	l.consumer, l.flags = unix.ByteSliceToString(r.Consumer[:]), r.Config.Flags
	if l.flags&8 != 0 {
		first := r.Config.Attrs[0]
		l.levels = append(l.levels, first.Attr.Flags&first.Mask&uint64(r.Config.Num_attrs))
	}
	r.Fd = int32(k.lowestFree())
	k.openLines[int(r.Fd)] = l
	return nil
}

func (k *fakePi) getValues(line int, values *unix.GPIOV2LineValues) error {
	if k.unplugged {
		return unix.ENODEV
	}
	levels := k.openLines[line].levels
	values.Bits = levels[len(levels)-1] & values.Mask
	return nil
}

func (k *fakePi) setValues(line int, values *unix.GPIOV2LineValues) error {
	k.openLines[line].levels = append(k.openLines[line].levels, values.Bits&values.Mask)
	return nil
}

func find(t *testing.T, s *system, name string) periph.PinIO {
	t.Helper()
	pin, err := s.byName(name)
	if err != nil {
		t.Fatal(err)
	}
	return pin
}

func TestAnInputOnDescriptorZeroOfAChipWithTwoNames(t *testing.T) {
	k, s := newFakePi(t)
	for _, level := range []uint64{0, 0, 1, 0} { // each time as another signal that shares the pin
		in, err := gpio.NewIn(find(t, s, "GPIO22"), gpio.Options{Pull: periph.PullDown})
		if err != nil {
			t.Fatal(err)
		}
		k.gpio22.levels = []uint64{level}
		if got, err := in.Read(); got != float64(level) || err != nil {
			t.Errorf("level %d reads %v, %v", level, got, err)
		}
	}
	if k.openLines[0] != k.gpio22 || len(k.openLines) != 1 || len(k.openChips) != 0 {
		t.Errorf("open are the lines %v and the chips %v", k.openLines, k.openChips)
	}
}

func TestEachPullSetsItsBias(t *testing.T) {
	k, s := newFakePi(t)
	for pull, want := range map[periph.Pull]uint64{periph.Float: 0x404, periph.PullDown: 0x204, periph.PullUp: 0x104, periph.PullNoChange: 0x4} {
		if err := find(t, s, "GPIO22").In(pull, periph.NoEdge); err != nil || k.gpio22.flags != want {
			t.Errorf("%v: flags %#x, %v", pull, k.gpio22.flags, err)
		}
	}
}

func TestAnOutputStartsAtItsFirstLevel(t *testing.T) {
	k, s := newFakePi(t)
	pin := find(t, s, "GPIO23")
	if k.gpio23.consumer != "" {
		t.Error("finding a line took it")
	}
	err := errors.Join(pin.Out(periph.High), pin.Out(periph.Low))
	if got := slices.Compact(k.gpio23.levels); err != nil || !slices.Equal(got, []uint64{1, 0}) {
		t.Errorf("levels %v, %v", got, err)
	}
}

func TestNames(t *testing.T) {
	k, s := newFakePi(t)
	if err := find(t, s, "gpiochip1-GPIO22").Out(periph.High); err != nil || k.expanders22.consumer != "stoker" {
		t.Errorf("got another line, or %v", err)
	}
	for _, name := range []string{"GPIO2", "gpiochip1-GPIO23", "gpiochip1-"} {
		if _, err := s.byName(name); err == nil {
			t.Errorf("found %s, which no chip has", name)
		}
	}
	if err := find(t, s, "GPIO8").Out(periph.High); !strings.Contains(fmt.Sprint(err), `in use by "spi0 CS0"`) {
		t.Errorf("a line that is taken says %v", err)
	}
	s.kernel = linux{}
	if _, err := s.byName("GPIO22"); !errors.Is(err, unix.ENOTTY) {
		t.Errorf("a plain file says %v", err)
	}
}

func TestAChipThatReturnsIsUsedAgain(t *testing.T) {
	k, s := newFakePi(t)
	in, err := gpio.NewIn(find(t, s, "GPIO22"), gpio.Options{Invert: true, Pull: periph.PullUp})
	if err != nil {
		t.Fatal(err)
	}
	k.unplugged = true
	if got, err := in.Read(); !errors.Is(err, unix.ENODEV) {
		t.Errorf("a line that has gone reads %v, %v", got, err)
	}
	k.unplugged = false
	if got, err := in.Read(); got != 1 || err != nil {
		t.Errorf("after its return it reads %v, %v", got, err)
	}
}
