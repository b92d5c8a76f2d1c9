package cli

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// How long a command that takes a context may go on after a signal.
const (
	grace = time.Second
	// controlGrace is for run and step, which hand the plant back and save their state. Each part of that has a shorter limit of its own.
	controlGrace = time.Minute
)

// exitSignalled and a signal's number make the exit code of a command that it cut short, as in a shell.
const exitSignalled = 128

// execute runs a command until it ends, or SIGINT or SIGTERM comes, and returns the exit code.
// A command that asks for a context then has its grace to end by itself, unless a second signal
// comes. One that is cut short may still be running.
func execute(command *kong.Context, out streams) int {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var listens atomic.Bool
	err := command.BindSingletonProvider(func() context.Context {
		listens.Store(true)
		return ctx
	})
	if err != nil {
		return conclude(out.stderr, err)
	}
	done := make(chan int, 1)
	go func() { done <- conclude(out.stderr, command.Run(out)) }()
	var received os.Signal
	select {
	case code := <-done:
		return code
	case received = <-signals:
	}
	cancel()
	if listens.Load() {
		select {
		case code := <-done:
			return code
		case received = <-signals:
		case <-time.After(graceOf(command.Selected().Name)):
		}
	}
	return exitSignalled + int(received.(syscall.Signal))
}

func graceOf(command string) time.Duration {
	if command == "run" || command == "step" {
		return controlGrace
	}
	return grace
}

// Exit ends the process with a code from Main. After a signal it removes what
// is half written, and dies of that signal, so that a shell's loop ends too.
func Exit(code int) {
	if code > exitSignalled {
		drafts.abandon()
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(syscall.Signal(code-exitSignalled)) == nil {
			time.Sleep(100 * time.Millisecond) // another thread may take it
		}
	}
	os.Exit(code)
}
