package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"stoker/internal/testenv"
)

const patience = time.Minute

// process is a program that prints into files, and dies with its context.
type process struct {
	cmd            *exec.Cmd
	stdout, stderr string // paths
	exited         chan struct{}
}

func (t *trial) start(ctx context.Context, program string, args ...string) (*process, error) {
	if _, err := exec.LookPath(program); err != nil {
		if program, _ = exec.LookPath("/usr/sbin/" + program); program == "" {
			return nil, fmt.Errorf("%w; Debian's packages are mosquitto and rt-tests", err)
		}
	}
	stdout, err := os.CreateTemp(t.dir, filepath.Base(program))
	if err != nil {
		return nil, err
	}
	defer stdout.Close()
	stderr, err := os.Create(stdout.Name() + ".log")
	if err != nil {
		return nil, err
	}
	defer stderr.Close()
	p := &process{exec.CommandContext(ctx, program, args...), stdout.Name(), stderr.Name(), make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = stdout, stderr
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	t.processes.Go(func() {
		_ = p.cmd.Wait() // what it printed tells more
		close(p.exited)
	})
	return p, nil
}

func read(path string) string {
	text, _ := os.ReadFile(path) // what cannot be read says nothing
	return string(text)
}

func (p *process) said(text string) bool {
	return strings.Contains(read(p.stdout)+read(p.stderr), text)
}

func (p *process) failure(what string) error {
	return fmt.Errorf("%s: %s\n%s", p.cmd, what, read(p.stderr))
}

func (p *process) await(text string) error {
	for deadline := time.Now().Add(patience); !p.said(text); time.Sleep(50 * time.Millisecond) {
		if p.ended() || time.Now().After(deadline) {
			return p.failure(fmt.Sprintf("it never said %q", text))
		}
	}
	return nil
}

func (p *process) ended() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// peakMB waits for the end, and returns the most memory that was resident.
func (p *process) peakMB() (peak float64) {
	for ; !p.ended(); time.Sleep(500 * time.Millisecond) {
		_, rest, _ := strings.Cut(read(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)), "VmHWM:")
		var kibibytes float64
		if _, err := fmt.Sscan(rest, &kibibytes); err == nil {
			peak = kibibytes * 1024 / 1e6
		}
	}
	return peak
}

// reservePort keeps a free port until ctx ends.
func reservePort(ctx context.Context) (int, error) {
	port, release, err := testenv.ReservePort()
	if err == nil {
		context.AfterFunc(ctx, release)
	}
	return port, err
}
