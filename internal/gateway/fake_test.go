package gateway

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/boards"
	"stoker/internal/daemon"
	"stoker/internal/testenv"
)

// fake is a gateway in a directory. It plays the image's programs, and time passes only by Sleep.
type fake struct {
	*Gateway
	t   *testing.T
	out bytes.Buffer

	now      time.Duration
	stoker   func() string // systemd's properties of the unit
	ssh      string        // its ActiveState
	rauc     func() (string, error)
	reboots  int
	writable int // times that the card was mounted so
}

func newFake(t *testing.T) *fake {
	f := &fake{t: t, ssh: "active", stoker: func() string { return "ActiveState=inactive\nMainPID=0" }}
	f.Gateway = &Gateway{Root: t.TempDir(), Out: &f.out, Run: f.run, Sleep: func(d time.Duration) { f.now += d }}
	t.Setenv("STOKER_PANEL_TOKEN", "")
	for _, dir := range []string{runDir, keptDir, siteDir, cardFolder, "/proc/sys/kernel"} {
		f.must(os.MkdirAll(f.path(dir), 0o755))
	}
	f.write("/etc/machine-id", "0123456789abcdef0123456789abcdef\n")
	f.boot("A")
	f.write(cardDevice, "")
	sector := ubootSector(t, filepath.Join(testenv.Root(t), "boards/image/boot/state.env"))
	for _, offset := range stateOffsets {
		f.writeCard(offset, sector)
	}
	return f
}

// ubootSector is a boot state as U-Boot's own tool writes it.
func ubootSector(t *testing.T, textFile string) []byte {
	sector, err := exec.Command(testenv.Need(t, "mkenvimage"), "-s", "512", "-p", "0", textFile).Output()
	if err != nil {
		t.Fatal(err)
	}
	return sector
}

func (f *fake) run(program string, args ...string) (string, error) {
	switch command := program + " " + strings.Join(args, " "); {
	case strings.HasPrefix(command, "systemctl show stoker "):
		return f.stoker(), nil
	case strings.HasPrefix(command, "systemctl show ssh "):
		return "ActiveState=" + f.ssh, nil
	case command == "systemctl --no-block reboot":
		f.reboots++
	case program == "rauc":
		return f.rauc()
	case program == "mount" && strings.Contains(command, "-o rw"):
		f.writable++
	case program == "setpriv":
		config, err := daemon.Load(args[len(args)-1])
		if err == nil {
			err = config.CheckSecrets()
		}
		if err != nil {
			return err.Error(), errors.New("failed")
		}
		return "no mistakes", nil
	}
	return "", nil
}

func (f *fake) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fake) write(path, content string) {
	f.t.Helper()
	f.must(os.MkdirAll(filepath.Dir(f.path(path)), 0o755))
	f.must(os.WriteFile(f.path(path), []byte(content), 0o644))
}

func (f *fake) writeCard(offset int64, data []byte) {
	card, err := os.OpenFile(f.path(cardDevice), os.O_WRONLY, 0)
	f.must(err)
	defer card.Close()
	_, err = card.WriteAt(data, offset)
	f.must(err)
}

func (f *fake) boot(slot string) { f.write("/proc/cmdline", "rauc.slot="+slot+" quiet\n") }

func (f *fake) expectState(want string) {
	f.t.Helper()
	s, err := f.bootState()
	f.must(err)
	if got := fmt.Sprint(s.slot, " ", s.other, " ", s.tries); got != want {
		f.t.Errorf("the boot state is %q, want %q", got, want)
	}
}

func (f *fake) expect(text string, parts ...string) {
	f.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			f.t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func template(t *testing.T, board string) string {
	text, err := boards.Template("grate", board, "")
	if err != nil {
		t.Fatal(err)
	}
	return text
}
