package mbwire

import (
	"testing"

	"github.com/goburrow/serial"
	"golang.org/x/sys/unix"

	"stoker/internal/testenv"
)

// Linux drops the parity of a pseudo-terminal just as that of a mini UART.
func TestDroppedParityIsNoticed(t *testing.T) {
	port, _ := testenv.SerialPair(t)
	line, err := OpenLine(serial.Config{Address: port, Parity: "E"})
	if err != nil {
		t.Fatal(err)
	}
	defer line.Close()
	if !lacksParity(line.lock) {
		t.Error("a pseudo-terminal passes for a port with parity")
	}
	if lacksParity(descriptor(unix.AT_FDCWD)) {
		t.Error("a port that cannot be asked is refused")
	}
}
