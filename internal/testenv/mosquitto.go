package testenv

import (
	"bufio"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

// Patience is how long a test waits for something that must happen. It is
// generous, for a loaded machine, and costs nothing while tests pass.
const Patience = 2 * time.Minute

// MostlyWaiting runs a package's parallel tests many at a time, however few processors there are.
func MostlyWaiting(m *testing.M) {
	_ = flag.Set("test.parallel", "16") // the command line may overrule it
	m.Run()
}

// Mosquitto is a real broker on a loopback port of its own.
type Mosquitto struct {
	URL string

	t       testing.TB
	program string
	config  string
	text    string // of the configuration
	process *exec.Cmd
}

// NewMosquitto returns a broker that is not running yet. It stops with the test.
func NewMosquitto(t testing.TB) *Mosquitto {
	t.Helper()
	m := &Mosquitto{t: t, program: Need(t, "mosquitto"), config: filepath.Join(t.TempDir(), "mosquitto.conf")}
	// Started as root, Mosquitto would become a user who cannot read the test's files.
	m.text = "per_listener_settings true\nuser root\nmax_queued_messages 0\nset_tcp_nodelay true\nlog_dest stderr\n"
	m.URL = "tcp://" + m.Listen("allow_anonymous true")
	t.Cleanup(m.Stop)
	return m
}

// Listen adds a listener with options of its own, from the next Start, and returns its HOST:PORT.
func (m *Mosquitto) Listen(options ...string) string {
	m.t.Helper()
	port := FreePort(m.t)
	m.text += fmt.Sprintf("listener %d 127.0.0.1\n%s\n", port, strings.Join(options, "\n"))
	if err := os.WriteFile(m.config, []byte(m.text), 0o644); err != nil {
		m.t.Fatal(err)
	}
	return fmt.Sprint("127.0.0.1:", port)
}

// Account returns the option of a listener that admits only this user.
func (m *Mosquitto) Account(user, password string) string {
	m.t.Helper()
	path := filepath.Join(m.t.TempDir(), "passwords")
	if output, err := exec.Command(Need(m.t, "mosquitto_passwd"), "-c", "-b", path, user, password).CombinedOutput(); err != nil {
		m.t.Fatalf("mosquitto_passwd: %v\n%s", err, output)
	}
	return "password_file " + path
}

// AccessRules returns the option of a listener that has these lines as its ACL, and a function that replaces them.
func (m *Mosquitto) AccessRules(rules ...string) (option string, replace func(rules ...string)) {
	path := filepath.Join(m.t.TempDir(), "acl")
	replace = func(rules ...string) {
		err := os.WriteFile(path, []byte(strings.Join(rules, "\n")+"\n"), 0o644)
		if err == nil && m.process != nil {
			err = m.process.Process.Signal(syscall.SIGHUP)
		}
		if err != nil {
			m.t.Fatal(err)
		}
	}
	replace(rules...)
	return "acl_file " + path, replace
}

// Start returns once the broker listens.
func (m *Mosquitto) Start() {
	m.t.Helper()
	process := exec.Command(m.program, "-c", m.config)
	log, err := process.StderrPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		m.t.Fatal(err)
	}
	m.process = process
	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if said = append(said, lines.Text()); strings.HasSuffix(lines.Text(), " running") {
			go func() {
				for lines.Scan() { // a full pipe would stall the broker
				}
			}()
			return
		}
	}
	m.t.Fatalf("mosquitto did not start:\n%s", strings.Join(said, "\n"))
}

// Stop kills the broker, which forgets its retained messages.
func (m *Mosquitto) Stop() {
	if m.process != nil {
		_ = m.process.Process.Kill()
		_ = m.process.Wait() // reports the kill
		m.process = nil
	}
}

// Subscription is the messages of one topic, in order.
type Subscription struct {
	t        testing.TB
	topic    string
	messages chan mqtt.Message
}

// Subscribe returns once the broker has taken the subscription.
func (m *Mosquitto) Subscribe(topic string) *Subscription {
	m.t.Helper()
	s := &Subscription{t: m.t, topic: topic, messages: make(chan mqtt.Message, 1<<16)}
	m.await(m.connect().Subscribe(topic, 1, func(_ mqtt.Client, message mqtt.Message) { s.messages <- message }))
	return s
}

// Publish returns once the broker has taken the message.
func (m *Mosquitto) Publish(topic, payload string, retained bool) {
	m.t.Helper()
	m.await(m.connect().Publish(topic, 1, retained, payload))
}

func (m *Mosquitto) connect() mqtt.Client {
	m.t.Helper()
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(m.URL).SetAutoReconnect(false))
	m.await(client.Connect())
	m.t.Cleanup(func() { client.Disconnect(0) })
	return client
}

func (m *Mosquitto) await(token mqtt.Token) {
	m.t.Helper()
	if !token.WaitTimeout(Patience) || token.Error() != nil {
		m.t.Fatalf("mosquitto did not answer: %v", token.Error())
	}
}

// Next waits for a message, and fails the test if none comes.
func (s *Subscription) Next() mqtt.Message {
	s.t.Helper()
	select {
	case message := <-s.messages:
		return message
	case <-time.After(Patience):
		s.t.Fatalf("no message on %s", s.topic)
		return nil
	}
}
