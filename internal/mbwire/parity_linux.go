package mbwire

import (
	"io"

	"golang.org/x/sys/unix"
)

// lacksParity asks a port that has been set to a parity, through its lock,
// whether it has one. A driver without parity drops the setting and says nothing.
func lacksParity(lock io.Closer) bool {
	settings, err := unix.IoctlGetTermios(int(lock.(descriptor)), unix.TCGETS)
	return err == nil && settings.Cflag&unix.PARENB == 0
}
