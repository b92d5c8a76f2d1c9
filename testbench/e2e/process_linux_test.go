package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"stoker/internal/testenv"
)

// buildStoker builds the product as it ships.
func buildStoker(t *testing.T, arch string) string {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "stoker-"+arch)
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-o", binary, "stoker")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+arch)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building for %s: %v\n%s", arch, err, output)
	}
	return binary
}

// process is a program that ends with the test, which shows its output if it fails.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr *os.File
	exited         chan struct{}
}

func startProcess(t *testing.T, program string, args ...string) *process {
	t.Helper()
	return start(t, exec.Command(program, args...))
}

func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, stdout: tempFile(t), stderr: tempFile(t), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = p.stdout, p.stderr
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // stop looks at the exit code
		close(p.exited)
	}()
	t.Cleanup(func() {
		_ = p.cmd.Process.Kill()
		<-p.exited
		if t.Failed() {
			t.Logf("%s\n%s%s", p.cmd, p.read(p.stdout), p.read(p.stderr))
		}
	})
	return p
}

func tempFile(t *testing.T) *os.File {
	file, err := os.CreateTemp(t.TempDir(), "output")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func (p *process) read(file *os.File) string {
	text, err := os.ReadFile(file.Name())
	if err != nil {
		p.t.Error(err)
	}
	return string(text)
}

func (p *process) hasSaid(text string) bool {
	return strings.Contains(p.read(p.stdout)+p.read(p.stderr), text)
}

// await returns once the process has printed text.
func (p *process) await(text string) {
	p.t.Helper()
	patience := time.After(testenv.Patience)
	for !p.hasSaid(text) {
		select {
		case <-p.exited:
			p.t.Fatalf("%s ended while we waited for %q", p.cmd, text)
		case <-patience:
			p.t.Fatalf("%s never said %q", p.cmd, text)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// stop sends SIGTERM, expects a clean exit, and returns the standard output.
func (p *process) stop() string {
	p.t.Helper()
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		p.t.Fatalf("%s: %v", p.cmd, err)
	}
	select {
	case <-p.exited:
	case <-time.After(testenv.Patience):
		p.t.Fatalf("%s ignored SIGTERM", p.cmd)
	}
	if !p.cmd.ProcessState.Success() {
		p.t.Errorf("%s: %s", p.cmd, p.cmd.ProcessState)
	}
	return p.read(p.stdout)
}
