package testenv

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stoker/hal"
)

// OPCUAConfig describes a server. Its nodes are in the namespace urn:plant, which
// follows Namespaces and has the index 2 without them. Its user is operator, with the password fire.
type OPCUAConfig struct {
	Dir           string // holds its certificate and whom it trusts
	Port          int
	Nodes         []OPCUANode
	Namespaces    []string
	MaxNodes      int // in a request; 0 for any number
	RigPort       int // if it stands for the PLC of a stoker rig
	TrustAll      bool
	ClockUnset    bool
	KeyLifetimeMS int // 0 for its default
}

// OPCUANode is a variable, whose name is its string id.
type OPCUANode struct {
	Name, Type string
	Value      json.RawMessage
	Status     string // of a read
	Refuse     string // the status of a write
	Writable   bool
	Register   int // of the rig
}

// RigNodes gives each register of a rig a node, and wires each signal to its node on the device dcs.
func RigNodes(sensors, actuators []string) (nodes []OPCUANode, tables string) {
	var inputs, outputs strings.Builder
	add := func(table *strings.Builder, name, dataType, value string, register int) {
		nodes = append(nodes, OPCUANode{Name: name, Type: dataType, Value: json.RawMessage(value), Register: register, Writable: table == &outputs})
		fmt.Fprintf(table, "%s = { device = 'dcs', node = 'nsu=urn:plant;s=%[1]s' }\n", name)
	}
	for i, name := range sensors {
		add(&inputs, name, "Float", "0", 2*i)
	}
	for i, name := range actuators {
		add(&inputs, hal.Position(name), "Float", "0", 100+2*i)
		add(&outputs, name, "Float", "0", 2*i)
	}
	add(&inputs, hal.Enable, "Boolean", "false", 0)
	add(&outputs, hal.Heartbeat, "UInt16", "0", 100)
	return nodes, fmt.Sprintf("\n[inputs]\n%s[outputs]\n%s", &inputs, &outputs)
}

// OPCUAEvent is a request with its security and its number of nodes, or a node that was "written".
type OPCUAEvent struct {
	Event, Name string
	Value       json.RawMessage
}

// OPCUAServer is node-opcua. It trusts no client until it is told to.
type OPCUAServer struct {
	OPCUAConfig
	Endpoint    string
	Fingerprint string // of its certificate, once it has started
	Process     *os.Process

	t      testing.TB
	cmd    *exec.Cmd
	input  io.Writer
	events chan OPCUAEvent // closed when it has ended
}

// NewOPCUAServer chooses the directory and the port. The server ends with the test.
func NewOPCUAServer(t testing.TB, config OPCUAConfig) *OPCUAServer {
	config.Dir, config.Port = t.TempDir(), FreePort(t)
	s := &OPCUAServer{OPCUAConfig: config, Endpoint: fmt.Sprintf("opc.tcp://127.0.0.1:%d", config.Port), t: t}
	t.Cleanup(s.Kill)
	return s
}

// Trust adds a certificate in DER form to the list of "applications" or "users".
func (s *OPCUAServer) Trust(list, file string) {
	s.t.Helper()
	der, err := os.ReadFile(file)
	s.must(err)
	dir := filepath.Join(s.Dir, list, "trusted", "certs")
	s.must(os.MkdirAll(dir, 0o700))
	s.must(os.WriteFile(filepath.Join(dir, fmt.Sprintf("%x.pem", sha256.Sum256(der))), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600))
}

// Start returns once the server listens.
func (s *OPCUAServer) Start() {
	s.t.Helper()
	config, err := json.Marshal(s.OPCUAConfig)
	s.must(err)
	s.cmd = Node(s.t, filepath.Join(Root(s.t), "internal", "testenv", "peers", "opcua-server.js"), string(config))
	s.cmd.Env = append(s.cmd.Env, "XDG_CONFIG_HOME="+s.Dir)
	s.input, err = s.cmd.StdinPipe()
	s.must(err)
	output, err := s.cmd.StdoutPipe()
	s.must(err)
	s.cmd.Stderr = s.cmd.Stdout
	s.must(s.cmd.Start())
	s.Process, s.events = s.cmd.Process, make(chan OPCUAEvent, 4096)
	go s.listen(output)

	text, err := os.ReadFile(s.Await("ready", "").Name)
	s.must(err)
	cert, _ := pem.Decode(text)
	s.Fingerprint = fmt.Sprintf("%x", sha256.Sum256(cert.Bytes))
}

func (s *OPCUAServer) listen(output io.Reader) {
	defer close(s.events)
	for lines := bufio.NewScanner(output); lines.Scan(); {
		var event OPCUAEvent
		if json.Unmarshal(lines.Bytes(), &event) == nil {
			s.events <- event
		} else {
			s.t.Log("node-opcua:", lines.Text())
		}
	}
}

// Kill ends the server without a word to its clients.
func (s *OPCUAServer) Kill() {
	if s.cmd != nil && s.cmd.Process != nil {
		_ = s.cmd.Process.Kill() // it may have ended
		for range s.events {
		}
		_ = s.cmd.Wait()
	}
	s.cmd = nil
}

// Change sets a node's Status and Refuse, and its Value if that is given. It returns the events before that.
func (s *OPCUAServer) Change(node OPCUANode) []OPCUAEvent {
	s.t.Helper()
	s.must(json.NewEncoder(s.input).Encode(node))
	return s.until("changed", node.Name)
}

// Await returns the next event of a kind, with this name unless that is "". It forgets those before.
func (s *OPCUAServer) Await(kind, name string) OPCUAEvent {
	s.t.Helper()
	events := s.until(kind, name)
	return events[len(events)-1]
}

func (s *OPCUAServer) until(kind, name string) (events []OPCUAEvent) {
	s.t.Helper()
	for patience := time.After(Patience); ; {
		select {
		case event, running := <-s.events:
			if !running {
				s.t.Fatalf("node-opcua ended before %s %s", kind, name)
			}
			events = append(events, event)
			if event.Event == kind && (name == "" || event.Name == name) {
				return events
			}
		case <-patience:
			s.t.Fatalf("node-opcua never told of %s %s", kind, name)
		}
	}
}

func (s *OPCUAServer) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
