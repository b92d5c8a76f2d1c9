//go:build !windows

package console

import "os"

// enableEscapes has nothing to do: these terminals obey escape sequences.
func enableEscapes(*os.File) bool { return true }
