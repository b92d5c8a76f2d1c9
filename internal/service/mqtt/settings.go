package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"stoker/internal/site/login"
	"stoker/internal/site/settings"
)

const (
	usualKeepAlive = 10 * time.Second
	leastPatience  = 10 * time.Second
)

// Settings is the [mqtt] table of a site file.
type Settings struct {
	Broker      string        // as ParseBroker returns it; empty for no telemetry
	ClientID    string        // empty for stoker-LINE
	Period      time.Duration // plant time between messages; 0 for every cycle
	SpoolSize   int64         // bytes on the disk at most
	BacklogRate float64       // bytes a second at most; 0 for all that the link has left

	KeepAlive  time.Duration // 0 for the usual
	Limits     Limits        // beside those that the broker announces
	NoReadBack bool

	login.Login
	CAFile, CertFile, KeyFile string

	table string // that they were read from
}

// ConnectionKeys are those that say how to reach the broker, beside its address.
var ConnectionKeys = []string{
	"keep_alive", "read_back", "protocol", "retain", "max_qos", "max_packet_size",
	"username", "password_file", "password_env", "ca_file", "cert_file", "key_file",
}

// ConnectedAs returns the settings with the broker and the ConnectionKeys of others.
func (s Settings) ConnectedAs(others Settings) Settings {
	others.ClientID, others.Period, others.SpoolSize, others.BacklogRate = s.ClientID, s.Period, s.SpoolSize, s.BacklogRate
	return others
}

// ClientIDOf returns the client id, or that of a line which sets none.
func (s Settings) ClientIDOf(line string) string { return cmp.Or(s.ClientID, "stoker-"+line) }

// Limits is what a broker does not allow. The zero value is none.
type Limits struct {
	NoVersion5, NoRetain, NoQoS1 bool
	PacketSize                   int // bytes at most
}

// ReadSettings reads the [mqtt] table, every key of which is optional.
func ReadSettings(t *settings.Table) Settings {
	s := Settings{
		table:       t.Path(),
		ClientID:    t.StringOr("client_id", ""),
		Period:      t.DurationOr("period", 0, 0, time.Hour),
		SpoolSize:   int64(t.IntOr("spool_mb", 512, 1, 16384)) << 20,
		BacklogRate: t.FloatOr("backlog_kbit_s", 0, 0, 1e6) * 1000 / 8,

		KeepAlive:  t.DurationOr("keep_alive", usualKeepAlive, time.Second, 20*time.Minute),
		NoReadBack: !t.BoolOr("read_back", true),
		Limits: Limits{
			NoVersion5: t.ChoiceOr("protocol", "auto", "auto", "3.1.1") != "auto",
			NoRetain:   !t.BoolOr("retain", true),
			NoQoS1:     t.IntOr("max_qos", 1, 0, 1) == 0,
			PacketSize: t.IntOr("max_packet_size", longestMQTTPacket, 256, longestMQTTPacket),
		},

		Login:  login.Read(t),
		CAFile: t.File("ca_file"),
	}
	s.CertFile, s.KeyFile = login.KeyPair(t, "cert_file", "key_file")
	if address := t.StringOr("broker", ""); address != "" {
		var err error
		s.Broker, err = ParseBroker(address)
		if err != nil {
			t.Mistake("broker", err.Error())
		}
	}
	return s
}

func (s Settings) keepAlive() time.Duration {
	return cmp.Or(s.KeepAlive.Round(time.Second), usualKeepAlive)
}

// patience is how long the broker has to accept a connection, and for each answer.
func (s Settings) patience() time.Duration { return max(leastPatience, s.keepAlive()) }

// retryInterval spaces the attempts at what the broker refuses, and the checks of what it takes without saying so.
func (s Settings) retryInterval() time.Duration { return min(usualKeepAlive, s.keepAlive()) }

// every is how many cycles make the period between messages.
func (s Settings) every(cycle time.Duration) uint64 {
	return max(1, uint64(s.Period.Round(cycle)/cycle))
}

var defaultPorts = map[string]string{
	"tcp": "1883", "mqtt": "1883",
	"ssl": "8883", "tls": "8883", "mqtts": "8883",
	"ws": "80", "wss": "443",
}

// ParseBroker checks a broker's address, and adds the usual scheme and port
// where they are left out. Its errors never quote a password.
func ParseBroker(address string) (string, error) {
	if !strings.Contains(address, "://") {
		address = "tcp://" + address
	}
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") { // a password with / ? or # in it
		return "", errors.New("not a broker's address; write it as tcp://HOST:PORT")
	}
	port, known := defaultPorts[u.Scheme]
	if !known {
		return "", fmt.Errorf("unknown scheme %q; use tcp, mqtt, ssl, tls, mqtts, ws or wss", u.Scheme)
	}
	if u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), port)
	} else if n, err := strconv.ParseUint(u.Port(), 10, 16); err != nil || n == 0 {
		return "", fmt.Errorf("port %s is not from 1 to 65535", u.Port())
	}
	return u.String(), nil
}

// Address is the broker without its credentials, fit to be shown.
func (s Settings) Address() string {
	u, err := url.Parse(s.Broker)
	if err != nil {
		return ""
	}
	u.User, u.RawQuery = nil, ""
	return u.String()
}
