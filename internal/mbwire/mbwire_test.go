package mbwire

import (
	"fmt"
	"strings"
	"testing"
)

func TestChecksum(t *testing.T) {
	frame := AppendRTU(nil, []byte{1, 3, 0, 0, 0, 10})
	if got := fmt.Sprintf("% X", frame); got != "01 03 00 00 00 0A C5 CD" {
		t.Errorf("got %s", got)
	}
	for bit := range 8 * len(frame) {
		frame[bit/8] ^= 1 << (bit % 8)
		if _, ok := CutRTU(frame, 6); ok {
			t.Errorf("bit %d flipped unnoticed", bit)
		}
		frame[bit/8] ^= 1 << (bit % 8)
	}
}

func TestReferenceHint(t *testing.T) {
	for number, want := range map[int]string{
		40001: "holding_register = 0", 30010: "input_register = 9", 10002: "discrete_input = 1", 465536: "holding_register = 65535",
		0: "", 9999: "", 20001: "", 40000: "", 50001: "", 465537: "", -40001: "",
	} {
		if got := ReferenceHint(number); !strings.HasSuffix(got, want) || (got == "") != (want == "") {
			t.Errorf("%d: got %q, want %q", number, got, want)
		}
	}
}

func TestParseAddress(t *testing.T) {
	for address, want := range map[string]string{
		"tcp://plc": "plc:502", "tcp://[::1]": "[::1]:502", "tcp://:0": ":0", "/dev/ttyUSB0": "", "COM3": "", "rtu+tcp://nport:4001": "nport:4001",
	} {
		if got, err := ParseAddress(address); got != want || err != nil {
			t.Errorf("%q: got %q, %v", address, got, err)
		}
	}
	for _, address := range []string{"", "tcp://", "udp://plc:502", "tcp://plc:65536", "tcp://plc:", "tcp://plc:502/1"} {
		if _, err := ParseAddress(address); err == nil {
			t.Errorf("%q was accepted", address)
		}
	}
}
