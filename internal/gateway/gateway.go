// Package gateway is what the flashed image does around stoker: it takes its
// settings from the card's boot partition, and installs, confirms and rolls back
// updates. boards/image builds the image, and has the units that call this.
package gateway

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// The image's paths. Those under /var outlive a boot and an update.
const (
	cardDevice = "/dev/gateway/card"
	bootDevice = "/dev/gateway/boot"

	siteDir  = "/etc/stoker"
	sitePath = siteDir + "/site.toml"
	stateDir = "/var/lib/stoker"

	keptDir     = "/var/lib/gateway"
	networkPath = keptDir + "/network.txt"
	keysPath    = keptDir + "/authorized_keys"
	hostKeyPath = keptDir + "/ssh_host_ed25519_key"
	keyringPath = keptDir + "/update.crt"
	takenPath   = keptDir + "/taken.json"
	failurePath = keptDir + "/update-failed.txt" // why the last update was not confirmed

	runDir           = "/run/gateway"
	noDataPath       = runDir + "/no-data" // init could not mount the data partition
	cardMistakesPath = runDir + "/card-mistakes.txt"
	siteRefusedPath  = runDir + "/site-refused"
	verdictPath      = runDir + "/site-verdict.txt"
	environmentPath  = runDir + "/environment"
)

// Gateway is the running image.
type Gateway struct {
	Root string // of its files: "/", but for tests
	Out  io.Writer

	// Run runs a program of the image, and returns all that it printed.
	Run   func(program string, args ...string) (string, error)
	Sleep func(time.Duration)
}

// This returns the gateway that the program runs on.
func This(out io.Writer) (*Gateway, error) {
	if _, err := os.Lstat(cardDevice); err != nil {
		return nil, errors.New("this machine was not started from stoker's gateway image")
	}
	return &Gateway{Root: "/", Out: out, Run: run, Sleep: time.Sleep}, nil
}

func run(program string, args ...string) (string, error) {
	output, err := exec.Command(program, args...).CombinedOutput()
	return string(bytes.TrimSpace(output)), err
}

// do runs a program whose output matters only if it fails.
func (g *Gateway) do(program string, args ...string) error {
	if output, err := g.Run(program, args...); err != nil {
		return fmt.Errorf("%s: %w: %s", program, err, output)
	}
	return nil
}

func (g *Gateway) path(path string) string { return filepath.Join(g.Root, path) }

// text returns a small file without the space around it, or "" if there is none.
func (g *Gateway) text(path string) string {
	data, _ := os.ReadFile(g.path(path))
	return string(bytes.TrimSpace(data))
}

func (g *Gateway) has(path string) bool {
	_, err := os.Stat(g.path(path))
	return err == nil
}

// bootArgument returns the value of an argument that U-Boot gave the kernel.
func (g *Gateway) bootArgument(name string) string {
	for argument := range strings.FieldsSeq(g.text("/proc/cmdline")) {
		if value, found := strings.CutPrefix(argument, name+"="); found {
			return value
		}
	}
	return ""
}

func (g *Gateway) reboot() error { return g.do("systemctl", "--no-block", "reboot") }
