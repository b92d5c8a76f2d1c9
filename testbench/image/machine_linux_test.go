package image

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"stoker/internal/testenv"
)

const (
	patience = 15 * time.Minute // a new site stays in shadow for ten

	// rigAddress is where the guest finds the rig. It exists only within qemu.
	rigAddress = "10.0.2.100:5020"
)

// until polls, since nothing tells the host what happens in the guest.
func until(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Second) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// machine is an emulated gateway.
type machine struct {
	*card
	qemu    []string
	console string // a file, which grows over all boots
	sshPort int

	process *exec.Cmd
	client  *ssh.Client
	hostKey ssh.PublicKey // from the first login on
}

func newMachine(t *testing.T, c *card) *machine {
	m := &machine{card: c, console: filepath.Join(t.TempDir(), "console"), sshPort: testenv.FreePort(t)}
	m.qemu = []string{"-display", "none", "-monitor", "none", "-chardev", "file,id=console,append=on,path=" + m.console, "-serial", "chardev:console"}
	t.Cleanup(func() {
		m.cutPower()
		if text := m.screen(); t.Failed() {
			t.Logf("the console:\n%s", text[max(0, len(text)-6000):])
		}
	})
	return m
}

// newVirtual has the processor and the memory of a Pi 3, and a watchdog that qemu emulates.
func newVirtual(t *testing.T, c *card, rigPort int) *machine {
	m := newMachine(t, c)
	m.qemu = append(m.qemu, "-machine", "virt", "-cpu", "cortex-a53", "-smp", "2", "-m", "1G",
		"-bios", built(t, "debian/boot/usr/lib/u-boot/qemu_arm64/u-boot.bin"),
		"-drive", "if=virtio,format=raw,file="+c.path, "-device", "i6300esb", "-device", "virtio-rng-pci",
		"-device", "virtio-net-pci,netdev=net,romfile=", "-netdev",
		fmt.Sprintf("user,id=net,restrict=on,ipv6=off,hostfwd=tcp:127.0.0.1:%d-10.0.2.15:22,guestfwd=tcp:%s-cmd:socat - tcp:127.0.0.1:%d", m.sshPort, rigAddress, rigPort))
	return m
}

func (m *machine) powerOn(t *testing.T) {
	m.process = exec.Command("qemu-system-aarch64", m.qemu...)
	m.process.Stderr = os.Stderr
	m.process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, m.process.Start())
}

// cutPower loses all that the guest has not yet handed to the card.
func (m *machine) cutPower() {
	m.hangUp()
	if m.process != nil {
		_ = m.process.Process.Kill()
		_ = m.process.Wait()
		m.process = nil
	}
}

func (m *machine) screen() string {
	text, _ := os.ReadFile(m.console)
	return string(text)
}

var startLine = regexp.MustCompile(`Starting slot ([AB](?: gateway.trial)?)`)

// starts lists what U-Boot has started so far.
func (m *machine) starts() (slots []string) {
	for _, match := range startLine.FindAllStringSubmatch(m.screen(), -1) {
		slots = append(slots, strings.Replace(match[1], "gateway.", "on ", 1))
	}
	return slots
}

// awaitStarts waits until U-Boot has made so many starts in all.
func (m *machine) awaitStarts(t *testing.T, count int) {
	t.Helper()
	until(t, "a restart", func() bool { return len(m.starts()) >= count })
	m.hangUp()
}

func (m *machine) hangUp() {
	if m.client != nil {
		m.client.Close()
		m.client = nil
	}
}

func (m *machine) dial(auth ssh.AuthMethod) (*ssh.Client, error) {
	address := fmt.Sprint("127.0.0.1:", m.sshPort)
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	defer time.AfterFunc(15*time.Second, func() { conn.Close() }).Stop()
	sameKey := func(host string, remote net.Addr, key ssh.PublicKey) error {
		if m.hostKey == nil {
			m.hostKey = key
		}
		return ssh.FixedHostKey(m.hostKey)(host, remote, key)
	}
	c, channels, requests, err := ssh.NewClientConn(conn, address, &ssh.ClientConfig{User: "root", Auth: []ssh.AuthMethod{auth}, HostKeyCallback: sameKey})
	if err != nil {
		return nil, err
	}
	return ssh.NewClient(c, channels, requests), nil
}

func (m *machine) login(t *testing.T) *ssh.Client {
	t.Helper()
	until(t, "SSH", func() bool {
		if m.client == nil {
			m.client, _ = m.dial(ssh.PublicKeys(m.key))
		}
		return m.client != nil
	})
	return m.client
}

func try(client *ssh.Client, command string, input io.Reader) (string, error) {
	defer time.AfterFunc(patience, func() { client.Close() }).Stop()
	session, err := client.NewSession()
	if err != nil {
		return "", err
	}
	defer session.Close()
	session.Stdin = input
	output, err := session.CombinedOutput(command)
	return strings.TrimSpace(string(output)), err
}

// sh runs a command as root, which must succeed.
func (m *machine) sh(t *testing.T, command string) string {
	t.Helper()
	output, err := try(m.login(t), command, nil)
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
	return output
}

// refuses runs a command that must fail.
func (m *machine) refuses(t *testing.T, command string) string {
	t.Helper()
	output, err := try(m.login(t), command, nil)
	if _, exited := err.(*ssh.ExitError); !exited {
		t.Fatalf("%s did not fail: %v\n%s", command, err, output)
	}
	return output
}

func (m *machine) upload(t *testing.T, from, to string) {
	t.Helper()
	file, err := os.Open(from)
	must(t, err)
	defer file.Close()
	_, err = try(m.login(t), "cat >"+to+" && sync", file)
	must(t, err)
}

// panel asks the panel through an SSH tunnel, as the manual says to.
func (m *machine) panel(t *testing.T, method, path, token, body string) (status int, answer []byte) {
	client := m.login(t)
	web := http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true,
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			return client.DialContext(ctx, network, address)
		}}}
	request, err := http.NewRequest(method, "http://127.0.0.1:8080"+path, strings.NewReader(body))
	must(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Content-Type", "application/json")
	response, err := web.Do(request)
	if err != nil {
		if _, _, gone := client.SendRequest("keepalive@openssh.com", true, nil); gone != nil {
			m.hangUp()
		}
		return 0, nil
	}
	defer response.Body.Close()
	answer, _ = io.ReadAll(response.Body)
	return response.StatusCode, answer
}
