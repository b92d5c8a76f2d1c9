//go:build !linux

package mbwire

import "io"

// lacksParity can tell only on Linux.
func lacksParity(io.Closer) bool { return false }
