// Package bounded reads files that may be anything: huge, a device, or a pipe
// that nothing writes to. Each is refused quickly, with the reason.
package bounded

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"
)

// Size is a number of bytes.
type Size int64

// Units of size.
const (
	KiB Size = 1 << 10
	MiB Size = 1 << 20
	GiB Size = 1 << 30
)

// Limits that several kinds of file share.
const (
	Secret      = 4 * KiB // a password or a token
	Certificate = MiB     // a certificate, a bundle of them, or a key
)

func (s Size) String() string {
	switch {
	case s%GiB == 0:
		return fmt.Sprintf("%d GiB", s/GiB)
	case s%MiB == 0:
		return fmt.Sprintf("%d MiB", s/MiB)
	case s%KiB == 0:
		return fmt.Sprintf("%d KiB", s/KiB)
	}
	return fmt.Sprintf("%d bytes", int64(s))
}

// ErrTooLarge is the cause of the error for a file over its limit.
var ErrTooLarge = errors.New("the file is larger than the limit")

// pipeWait is how long a pipe may take to get a writer, and then to deliver a whole file.
const pipeWait = 3 * time.Second

// ReadFile is os.ReadFile for a file of up to limit bytes.
func ReadFile(path string, limit Size) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	tooLarge := &fs.PathError{Op: "read", Path: path, Err: fmt.Errorf("%w of %v", ErrTooLarge, limit)}
	if info, err := file.Stat(); err == nil && Size(info.Size()) > limit {
		return nil, tooLarge
	}
	file.SetReadDeadline(time.Now().Add(pipeWait)) // only a pipe takes one
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, &fs.PathError{Op: "read", Path: path, Err: fmt.Errorf("the pipe has not ended after %v", pipeWait)}
	case err != nil:
		return nil, err
	case Size(len(data)) > limit:
		return nil, tooLarge
	}
	return data, nil
}

// Open is os.Open for a regular file, or a pipe that has a writer. The caller limits what it reads.
func Open(path string) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil || info.Mode().IsRegular():
		return os.Open(path)
	case info.IsDir():
		return nil, &fs.PathError{Op: "read", Path: path, Err: syscall.EISDIR}
	case info.Mode()&fs.ModeNamedPipe != 0:
		return openPipe(path)
	}
	return nil, &fs.PathError{Op: "read", Path: path, Err: errors.New("is a device or a socket, not a file")}
}

// openPipe waits a while for a writer.
func openPipe(path string) (*os.File, error) {
	type result struct {
		file *os.File
		err  error
	}
	opened, abandoned := make(chan result), make(chan struct{})
	go func() {
		file, err := os.Open(path)
		select {
		case opened <- result{file, err}:
		case <-abandoned:
			file.Close()
		}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-time.After(pipeWait):
	}
	close(abandoned)
	if writer, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0); err == nil {
		writer.Close() // only a writer ends the goroutine's wait
	}
	return nil, &fs.PathError{Op: "read", Path: path, Err: fmt.Errorf("is a pipe that nothing has written to for %v", pipeWait)}
}
