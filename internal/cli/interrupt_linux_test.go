package cli

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const stalledArgs = "STOKER_TEST_STALLED"

// stalledReader says once that a command has begun to write, and never takes what it writes.
type stalledReader struct{ once sync.Once }

func (r *stalledReader) Write([]byte) (int, error) {
	r.once.Do(func() { fmt.Println("writing") })
	time.Sleep(time.Hour)
	return 0, nil
}

// startStalled starts a command in a process of its own, whose output nobody reads.
func startStalled(t *testing.T, args ...string) (*exec.Cmd, *bufio.Reader) {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestEveryCommandEndsOnASignal$")
	cmd.Env = append(os.Environ(), stalledArgs+"="+strings.Join(args, "\n"))
	stdin, _ := cmd.StdinPipe()
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	fmt.Fprintln(stdin, "steam,o2,furnace_temp,bed_dp_1,bed_dp_2,co,nox,enable")
	return cmd, bufio.NewReader(stdout)
}

func interrupt(t *testing.T, cmd *exec.Cmd, signal syscall.Signal) syscall.WaitStatus {
	cmd.Process.Signal(signal)
	defer time.AfterFunc(20*time.Second, func() { cmd.Process.Kill() }).Stop()
	cmd.Wait()
	return cmd.ProcessState.Sys().(syscall.WaitStatus)
}

func TestEveryCommandEndsOnASignal(t *testing.T) {
	if args := os.Getenv(stalledArgs); args != "" {
		reader := new(stalledReader)
		Exit(Main(strings.Split(args, "\n"), reader, reader))
	}
	if testing.Short() {
		t.Skip("starts a process for each command")
	}
	t.Parallel()
	site, dir := grateFile(t), t.TempDir()
	recording := filepath.Join(dir, "recording")
	mustSimulate(t, "--site", site, "--hours", "0.05", "--record", recording)
	page := initFile(t, "sludge", "--throughput", "4")
	header, turns := turnsOfAGrate()
	var all sync.WaitGroup
	defer all.Wait()
	for i, args := range [][]string{
		{"run", site, "--listen", "off"},
		{"step", site},
		{"init", "grate"},
		{"registers", servedSite(t)},
		{"check", site},
		{"sim", "--plant", "grate", "--hours", "0.01"},
		{"bench", "--short"},
		{"rig", "--plant", "grate", "--listen", "127.0.0.1:0"},
		{"design", site},
		{"tune", page, recording, "--out", filepath.Join(dir, "model.json")},
		{"compare", site, csvFile(t, header, turns)},
		{"ident", recording, "--output", "steam"},
		{"forecast", "lips-basic", "--print"},
		{"replay", site, recording},
		{"export", recording},
		{"version"},
	} {
		signal := []syscall.Signal{syscall.SIGTERM, syscall.SIGINT}[i%2]
		cmd, said := startStalled(t, args...)
		if line, err := said.ReadString('\n'); line != "writing\n" {
			t.Fatalf("%s said %q: %v", args[0], line, err)
		}
		all.Go(func() {
			status := interrupt(t, cmd, signal)
			if orderly := args[0] == "run" || args[0] == "step"; orderly {
				if status.ExitStatus() != exitGood {
					t.Errorf("%s on %v: %v", args[0], signal, cmd.ProcessState)
				}
			} else if status.Signal() != signal && status.ExitStatus() != exitSignalled+int(signal) { // where the signal is ignored
				t.Errorf("%s on %v: %v", args[0], signal, cmd.ProcessState)
			}
		})
	}
}

func TestBrowseEndsOnASignalWhileTheServerIsSilent(t *testing.T) {
	t.Parallel()
	server, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	site := simFile(t, "site.toml", fmt.Sprintf("version = 2\n[devices.dcs]\ndriver = 'opcua'\nendpoint = 'opc.tcp://%v'\nsecurity = 'none'\ntimeout = '10s'\n", server.Addr()))
	cmd, _ := startStalled(t, "browse", site, "--state-dir", t.TempDir())
	server.SetDeadline(time.Now().Add(20 * time.Second))
	client, err := server.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	if status := interrupt(t, cmd, syscall.SIGTERM); status.Signal() != syscall.SIGTERM {
		t.Error(cmd.ProcessState)
	}
}

func TestASignalLeavesNoHalfWrittenFile(t *testing.T) {
	t.Parallel()
	path := simFile(t, "trace.csv", "older")
	cmd, _ := startStalled(t, "sim", "--plant", "grate", "--hours", "500", "--csv", path)
	files := func() []os.DirEntry {
		entries, _ := os.ReadDir(filepath.Dir(path))
		return entries
	}
	for start := time.Now(); len(files()) < 2; time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("no draft appears")
		}
	}
	status := interrupt(t, cmd, syscall.SIGTERM)
	if text, _ := os.ReadFile(path); status.Signal() != syscall.SIGTERM || string(text) != "older" || len(files()) != 1 {
		t.Errorf("%v leaves %v, and %.20q", cmd.ProcessState, files(), text)
	}
}

func TestOutputFollowsALinkAndKeepsTheMode(t *testing.T) {
	path := simFile(t, "trace.csv", "older")
	link := filepath.Join(t.TempDir(), "link.csv")
	os.Chmod(path, 0o640)
	os.Symlink(path, link)
	if err := writeOutput(link, []byte("newer")); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	if info, _ := os.Stat(path); string(text) != "newer" || info.Mode() != 0o640 {
		t.Errorf("%q, %v", text, info.Mode())
	}
}

func TestEveryFileHasALimit(t *testing.T) {
	t.Parallel()
	site, huge := initFile(t, "sludge", "--throughput", "4"), simFile(t, "huge", "")
	if err := os.Truncate(huge, 17<<30); err != nil {
		t.Skip(err)
	}
	page, _ := os.ReadFile(site)
	for path, tooLarge := range map[string]bool{huge: true, "/dev/zero": false} {
		naming := func(tables string) string {
			return simFile(t, "site.toml", string(page)+strings.ReplaceAll(tables, "FILE", "'"+path+"'"))
		}
		const broker = "[mqtt]\nbroker = 'tls://localhost'\n"
		for _, c := range []struct {
			limit string
			args  []string
		}{
			{"1 MiB", []string{"check", path}},
			{"1 MiB", []string{"design", site, "--model", path}},
			{"1 MiB", []string{"replay", site, site, "--map-file", path}},
			{"4 MiB", []string{"forecast", path, "--print"}},
			{"16 GiB", []string{"ident", path, "--output", "steam"}},
			{"16 GiB", []string{"sim", "--plant", "grate", "--inputs", path}},
			{"4 KiB", []string{"check", naming("[panel]\ntoken_file = FILE")}},
			{"4 KiB", []string{"check", naming(broker + "username = 'a'\npassword_file = FILE")}},
			{"1 MiB", []string{"check", naming(broker + "ca_file = FILE")}},
			{"1 MiB", []string{"check", naming(broker + "cert_file = FILE\nkey_file = FILE")}},
		} {
			want := "is a device"
			if tooLarge {
				want = "larger than the limit of " + c.limit
			}
			var said strings.Builder
			if code := Main(c.args, &said, &said); code != exitBadInput || !strings.Contains(said.String(), want) {
				t.Errorf("%v: exit %d, want %q:\n%s", c.args, code, want, &said)
			}
		}
	}
}
