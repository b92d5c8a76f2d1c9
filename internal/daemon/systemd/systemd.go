// Package systemd tells the service manager how stoker is doing, by the
// datagrams of sd_notify(3). Without a service manager it does nothing.
package systemd

import (
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// sendDeadline keeps a service manager that has stopped reading from holding up the sender.
const sendDeadline = 100 * time.Millisecond

// Manager is the service manager that started this process, if any.
type Manager struct {
	socket string

	// WatchdogTimeout is the unit's WatchdogSec, or 0.
	WatchdogTimeout time.Duration
}

// FromEnvironment finds the manager.
func FromEnvironment() Manager {
	m := Manager{socket: os.Getenv("NOTIFY_SOCKET")}
	micros, err := strconv.ParseUint(os.Getenv("WATCHDOG_USEC"), 10, 53) // more would overflow a Duration
	pid := os.Getenv("WATCHDOG_PID")
	if m.socket != "" && err == nil && (pid == "" || pid == strconv.Itoa(os.Getpid())) {
		m.WatchdogTimeout = time.Duration(micros) * time.Microsecond
	}
	return m
}

// Ready says that start-up is over.
func (m Manager) Ready() error { return m.send("READY=1") }

// Feed restarts the countdown of the unit's watchdog.
func (m Manager) Feed() error { return m.send("WATCHDOG=1") }

// Status sets the line that systemctl status shows.
func (m Manager) Status(text string) error {
	return m.send("STATUS=" + strings.ReplaceAll(text, "\n", " "))
}

// Stopping says that an orderly exit has begun.
func (m Manager) Stopping() error { return m.send("STOPPING=1") }

// send dials each time, because the manager makes a new socket when it is upgraded.
func (m Manager) send(message string) error {
	if m.socket == "" {
		return nil
	}
	conn, err := net.Dial("unixgram", m.socket)
	if err == nil {
		defer conn.Close()
		_ = conn.SetWriteDeadline(time.Now().Add(sendDeadline)) // fails only once closed
		_, err = conn.Write([]byte(message))
	}
	if err != nil {
		return fmt.Errorf("cannot notify systemd: %w", err)
	}
	return nil
}
