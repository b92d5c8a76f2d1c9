// Package opcua polls an OPC UA server for the control cycle.
//
// A [Client] owns one session. It writes the commands that wait in its output
// cells in one request, then the heartbeat if the server took all of them, and
// reads every input in one request. It polls, because a subscription can die
// unseen, and connects again by itself whenever the session is lost.
//
// An input whose server is silent goes stale by its cell's deadline. A bad or
// uncertain status, or a server that cannot be reached, makes it bad at once.
package opcua

import (
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strconv"
	"time"

	"stoker/hal"
)

// Security says how the messages are protected.
type Security uint8

// Encrypt signs too.
const (
	Encrypt Security = iota
	Sign
	Unsecured
)

// Server says how to reach a server, and as whom.
type Server struct {
	Endpoint string // opc.tcp://HOST:PORT, and perhaps a path
	Security Security
	Policy   string        // one of Policies; by default the first that the server has, unless it is deprecated
	Pins     []Fingerprint // the server's certificate must have one of these, unless Security is Unsecured
	Timeout  time.Duration // for an answer; default 1 s

	// Certificate is the client's own. Without it, one is made in CertificateDir and kept there.
	Certificate    KeyPair
	CertificateDir string

	// Without a user name or a user's certificate, the session is anonymous.
	// Files and the password are read for each connection.
	Username        string
	Password        func() (string, error)
	UserCertificate KeyPair
}

// Config describes a server and the signals on it.
type Config struct {
	Server
	Period  time.Duration // between reads; default 1 s
	Inputs  []Input
	Outputs []Output
	Log     *slog.Logger // told when the server or a node fails or recovers; may be nil
}

// Input wires a point to the cell that it fills.
type Input struct {
	Name  string // for messages
	Point Point
	Cell  *hal.Input
}

// Output wires a cell to the point that it is written to.
type Output struct {
	Name  string // for messages
	Point Point
	Cell  *hal.Output
	// Low and High bound the commands. A probe checks that the node's type holds both.
	Low, High float64
	// Heartbeat holds the point back until every other command is acknowledged.
	// It carries as much of a 16-bit count as its type holds, and is not scaled.
	Heartbeat bool
}

// CheckEndpoint says why a text is no server's address.
func CheckEndpoint(endpoint string) error {
	u, err := url.Parse(endpoint)
	if err != nil || u.Scheme != "opc.tcp" || u.Hostname() == "" {
		return errors.New("is no OPC UA address, such as opc.tcp://192.168.0.10:4840")
	}
	if u.User != nil {
		return errors.New("must hold no user or password")
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return fmt.Errorf("has the port %s (allowed: 1 to 65535)", u.Port())
	}
	return nil
}
