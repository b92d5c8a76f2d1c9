package mbwire

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// IsRTU reports whether a valid address carries RTU frames: a serial port, or
// a converter that passes them through TCP unchanged.
func IsRTU(address string) bool { return !strings.HasPrefix(address, "tcp://") }

// ParseAddress returns the HOST:PORT of a tcp:// or rtu+tcp:// address, with
// port 502 if it names none, and "" for the path of a serial port.
func ParseAddress(address string) (hostPort string, err error) {
	scheme, rest, isURL := strings.Cut(address, "://")
	switch {
	case address == "":
		return "", errors.New("no address: give tcp://HOST:PORT or the path of a serial port")
	case !isURL:
		return "", nil
	case scheme != "tcp" && scheme != "rtu+tcp" || rest == "" || strings.Contains(rest, "/"):
		return "", fmt.Errorf("%q is neither tcp://HOST:PORT, rtu+tcp://HOST:PORT nor the path of a serial port", address)
	}
	if !strings.Contains(rest, ":") || strings.HasSuffix(rest, "]") {
		rest += ":502"
	}
	_, port, err := net.SplitHostPort(rest)
	if err != nil {
		return "", fmt.Errorf("%q is not %s://HOST:PORT", address, scheme)
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", fmt.Errorf("%q: the port must be a number up to 65535", address)
	}
	return rest, nil
}
