package cli

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/testenv"
)

func TestRunReportsToSystemd(t *testing.T) {
	address := &net.UnixAddr{Name: filepath.Join(t.TempDir(), "notify")}
	socket, err := net.ListenUnixgram("unixgram", address)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	_ = socket.SetDeadline(time.Now().Add(testenv.Patience))
	t.Setenv("NOTIFY_SOCKET", address.Name)
	t.Setenv("WATCHDOG_USEC", "5000000")
	t.Setenv("WATCHDOG_PID", "")

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	done := make(chan error, 1)
	go func() {
		done <- (&runCmd{Speed: new(20.0)}).Run(ctx, streams{&strings.Builder{}, &strings.Builder{}})
	}()
	var heard []string
	for buffer := make([]byte, 512); !slices.Contains(heard, "STOPPING=1"); {
		n, err := socket.Read(buffer)
		if err != nil {
			t.Fatalf("%v after %q", err, heard)
		}
		heard = append(heard, string(buffer[:n]))
		if slices.Contains(heard, "WATCHDOG=1") && strings.Contains(strings.Join(heard, "\n"), "STATUS=") {
			stop()
		}
	}
	if err := <-done; err != nil || heard[0] != "READY=1" {
		t.Errorf("%v after %q", err, heard)
	}
}

func TestLatchHoldsUntilReset(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "latch.json"), []byte("torn"), 0o644); err != nil {
		t.Fatal(err)
	}
	for i, reset := range []string{"false", "false", "true", "false"} {
		var stdout, stderr strings.Builder
		code := Main([]string{"run", "--for", "500ms", "--state-dir", dir, "--json", "--reset=" + reset}, &stdout, &stderr)
		if safe := strings.Contains(stdout.String(), `"mode": "safe"`); code != 0 || safe != (i < 2) {
			t.Fatalf("run %d: exit %d\n%s%s", i, code, &stdout, &stderr)
		}
	}
}
