package systemd

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"
)

func TestWatchdogIsOursOnlyIfMeantForThisProcess(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "absent")
	for _, c := range []struct {
		socket, micros, pid string
		want                time.Duration
	}{
		{socket, "5000000", "", 5 * time.Second},
		{socket, "5000000", strconv.Itoa(os.Getpid()), 5 * time.Second},
		{socket, "5000000", strconv.Itoa(os.Getpid() + 1), 0},
		{socket, "-1", "", 0},
		{"", "5000000", "", 0},
	} {
		t.Setenv("NOTIFY_SOCKET", c.socket)
		t.Setenv("WATCHDOG_USEC", c.micros)
		t.Setenv("WATCHDOG_PID", c.pid)
		m := FromEnvironment()
		if err := m.Ready(); m.WatchdogTimeout != c.want || (err == nil) != (c.socket == "") {
			t.Errorf("%+v gives %v, %v", c, m.WatchdogTimeout, err)
		}
	}
}
