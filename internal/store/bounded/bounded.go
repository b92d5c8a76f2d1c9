// Package bounded reads files that may be anything: huge, a device, or a pipe
// that nothing writes to. Each is refused quickly, with the reason.
package bounded

import (
	"crypto/tls"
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

// pipeWait is how long a pipe may take to get a writer, and then to deliver a whole file.
const pipeWait = 3 * time.Second

// ReadFile is os.ReadFile for a file of up to limit bytes.
func ReadFile(path string, limit Size) ([]byte, error) {
	file, err := Open(path, limit)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	file.SetReadDeadline(time.Now().Add(pipeWait)) // only a pipe takes one
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refusal(path, "the pipe has not ended after %v", pipeWait)
	case err != nil:
		return nil, err
	case Size(len(data)) > limit:
		return nil, tooLarge(path, limit)
	}
	return data, nil
}

// KeyPair is tls.LoadX509KeyPair for files of up to Certificate bytes.
func KeyPair(certFile, keyFile string) (tls.Certificate, error) {
	cert, err := ReadFile(certFile, Certificate)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := ReadFile(keyFile, Certificate)
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(cert, key)
}

// Open is os.Open for a regular file of up to limit bytes, or a pipe that has a
// writer. The caller limits what it reads of a pipe.
func Open(path string, limit Size) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && Size(info.Size()) > limit && !info.IsDir():
		return nil, tooLarge(path, limit)
	case err != nil || info.Mode().IsRegular():
		return os.Open(path)
	case info.IsDir():
		return nil, &fs.PathError{Op: "read", Path: path, Err: syscall.EISDIR}
	case info.Mode()&fs.ModeNamedPipe != 0:
		return openPipe(path)
	}
	return nil, refusal(path, "is a device or a socket, not a file")
}

func tooLarge(path string, limit Size) error {
	return refusal(path, "the file is larger than the limit of %v", limit)
}

func refusal(path, format string, args ...any) error {
	return &fs.PathError{Op: "read", Path: path, Err: fmt.Errorf(format, args...)}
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
	return nil, refusal(path, "is a pipe that nothing has written to for %v", pipeWait)
}
