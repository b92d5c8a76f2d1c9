package durable

import (
	"errors"
	"io"
)

// ErrLocked means that somebody else holds a directory.
var ErrLocked = errors.New("in use by another stoker")

// LockDir makes a directory if need be, and holds it until Close or the end of
// the process, however that comes.
func LockDir(dir string) (io.Closer, error) {
	if err := MakeDir(dir); err != nil {
		return nil, err
	}
	return lockDir(dir)
}
