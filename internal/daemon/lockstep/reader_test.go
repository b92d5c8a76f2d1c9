package lockstep

import (
	"strings"
	"testing"
)

func TestAnotherEncodingIsNamed(t *testing.T) {
	for input, want := range map[string]string{"\xff\xfeo\x002\x00\n\x00": "UTF-16", "o2,enable\r8,1\r": "carriage return"} {
		if err := newReader(strings.NewReader(input)).next(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}
