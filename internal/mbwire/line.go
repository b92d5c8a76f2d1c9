package mbwire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/goburrow/serial"
)

const (
	readSlice  = 50 * time.Millisecond // how long the reader may overlook Close
	writeLimit = 500 * time.Millisecond
	// USB adapters deliver in batches, so a frame may go on after this long a gap.
	batchGap = 20 * time.Millisecond
)

var (
	errHungUp  = errors.New("the serial port has gone")
	errClogged = errors.New("the serial port takes no more data")

	baudRates = []int{300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}
)

// CheckLine reports every setting that no serial port takes. Zero values stand for 19200 8E1.
func CheckLine(c serial.Config) error {
	var errs []error
	if c.BaudRate != 0 && !slices.Contains(baudRates, c.BaudRate) {
		errs = append(errs, fmt.Errorf("baud rate %d is not one of %v", c.BaudRate, baudRates))
	}
	if !slices.Contains([]string{"", "E", "O", "N"}, c.Parity) {
		errs = append(errs, fmt.Errorf("parity %q is not even, odd or none", c.Parity))
	}
	if c.StopBits < 0 || c.StopBits > 2 {
		errs = append(errs, fmt.Errorf("%d stop bits: must be 1 or 2", c.StopBits))
	}
	return errors.Join(errs...)
}

// Parity turns "even", "odd" and "none", or their initials, into the letter of
// a serial.Config. It leaves anything else for CheckLine to refuse.
func Parity(name string) string {
	switch strings.ToLower(name) {
	case "even", "e", "odd", "o", "none", "n":
		return strings.ToUpper(name[:1])
	}
	return name
}

// Line is a serial port for one goroutine, with what the serial package lacks:
// an exclusive lock, a deadline for each read, whole writes, a flush, the
// silence between frames, and an error when the port hangs up.
type Line struct {
	port      serial.Port
	lock      io.Closer
	character time.Duration // on the wire; zero on a pseudo-terminal
	silence   time.Duration // between frames
	busyUntil time.Time

	chunks  chan chunk // closed when the reader ends
	readErr error      // why it ended
	closing chan struct{}
	timer   *time.Timer
}

// MaxChunk is the most that one Receive appends.
const MaxChunk = 256

type chunk struct {
	data [MaxChunk]byte
	size int
	at   time.Time
}

// OpenLine opens and locks a serial port.
func OpenLine(c serial.Config) (*Line, error) {
	lock, err := lockPort(c.Address)
	if err != nil {
		return nil, err
	}
	c.Timeout = readSlice
	port, err := serial.Open(&c)
	if err != nil {
		lock.Close()
		if c.RS485.Enabled && errors.Is(err, syscall.ENOTTY) {
			return nil, fmt.Errorf("open %s: its driver has no RS-485 mode; USB adapters need none: %w", c.Address, err)
		}
		return nil, fmt.Errorf("open %s as a serial port: %w", c.Address, err)
	}
	l := &Line{port: port, lock: lock, chunks: make(chan chunk, 16), closing: make(chan struct{}), timer: time.NewTimer(0)}
	go l.read()
	if isPseudoTerminal(c.Address) {
		return l, nil
	}
	if c.Parity != "N" && lacksParity(lock) {
		l.Close()
		return nil, fmt.Errorf(`%s cannot send a parity bit, like a Raspberry Pi's mini UART: use another port, or parity = "none" at both ends`, c.Address)
	}
	l.character = characterTime(c)
	l.silence = max(l.character*7/2, 1750*time.Microsecond)
	return l, nil
}

// characterTime takes Modbus's 11 bits, or 12 with both parity and two stop bits.
func characterTime(c serial.Config) time.Duration {
	bits := time.Duration(11)
	if c.Parity != "N" && c.StopBits == 2 {
		bits++
	}
	return bits * time.Second / time.Duration(cmp.Or(c.BaudRate, 19200))
}

func isPseudoTerminal(path string) bool {
	target, _ := filepath.EvalSymlinks(path)
	return strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys")
}

func (l *Line) read() {
	defer close(l.chunks)
	var c chunk
	for {
		select {
		case <-l.closing:
			l.readErr = os.ErrClosed
			return
		default:
		}
		size, err := l.port.Read(c.data[:])
		switch {
		case errors.Is(err, serial.ErrTimeout), errors.Is(err, syscall.EAGAIN), errors.Is(err, syscall.EINTR):
		case err != nil:
			l.readErr = fmt.Errorf("%w: %w", errHungUp, err)
			return
		case size == 0:
			l.readErr = errHungUp
			return
		default:
			c.size, c.at = size, time.Now()
			l.chunks <- c
			// Let the receiver run first: the next Read holds this
			// processor until the runtime notices that it blocks.
			runtime.Gosched()
		}
	}
}

// Receive appends the next bytes to arrive, or returns os.ErrDeadlineExceeded.
func (l *Line) Receive(stream []byte, deadline time.Time) ([]byte, error) {
	wait := time.Until(deadline)
	if wait <= 0 {
		return stream, os.ErrDeadlineExceeded
	}
	l.timer.Reset(wait)
	defer l.timer.Stop()
	select {
	case c, open := <-l.chunks:
		if !open {
			return stream, l.readErr
		}
		l.busyUntil = c.at
		return append(stream, c.data[:c.size]...), nil
	case <-l.timer.C:
		return stream, os.ErrDeadlineExceeded
	}
}

// FrameGap returns how long a pause must be for a frame to have surely ended.
func (l *Line) FrameGap() time.Duration { return l.silence + batchGap }

// Flush drops what has arrived and not been received, and reports whether there was any.
func (l *Line) Flush() bool {
	waiting := len(l.chunks)
	for range waiting {
		l.busyUntil = (<-l.chunks).at
	}
	return waiting > 0
}

// Send writes a whole frame, after the silence that must precede it.
func (l *Line) Send(frame []byte) error {
	time.Sleep(time.Until(l.busyUntil.Add(l.silence)))
	start := time.Now()
	l.busyUntil = start.Add(l.WireTime(len(frame)))
	for {
		size, err := l.port.Write(frame)
		if err != nil && !errors.Is(err, syscall.EAGAIN) && !errors.Is(err, syscall.EINTR) {
			return fmt.Errorf("%w: %w", errHungUp, err)
		}
		if frame = frame[max(size, 0):]; len(frame) == 0 {
			return nil
		}
		if time.Since(start) > writeLimit {
			return errClogged
		}
		time.Sleep(time.Millisecond)
	}
}

// WireTime returns how long so many bytes occupy the line.
func (l *Line) WireTime(bytes int) time.Duration { return time.Duration(bytes) * l.character }

// Close releases the port.
func (l *Line) Close() error {
	close(l.closing)
	for range l.chunks { // the descriptor must outlive the reader
	}
	muteRestoreWarning()
	return errors.Join(l.port.Close(), l.lock.Close())
}
