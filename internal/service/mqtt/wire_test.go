package mqtt

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// A CONNACK with each limit, a reason string and a user property, written from the specification's tables.
const connack = "\x20\x1f\x00\x00\x1c" + "\x1f\x00\x02ok" + "\x26\x00\x01a\x00\x02bc" +
	"\x13\x00\x05" + "\x21\x00\x03" + "\x24\x00" + "\x25\x00" + "\x27\x00\x00\x04\x00"

func hear(text []byte) (*wire, packet, error) {
	w := newWire(nil, Settings{}, Limits{})
	p, err := w.receive(readPacket(bufio.NewReader(bytes.NewReader(text))))
	return w, p, err
}

func TestTheBrokersTermsAreRead(t *testing.T) {
	w, _, err := hear([]byte(connack))
	if want := (terms{Limits{NoRetain: true, NoQoS1: true, PacketSize: 1024}, 5 * time.Second, 3}); err != nil || w.terms != want {
		t.Errorf("%+v (%v)", w.terms, err)
	}
	for text, want := range map[string]error{
		"\x20\x02\x00\x01":             connectionRefused{unsupportedVersion},
		"\x20\x02\x00\x00":             connectionRefused{unsupportedVersion},
		"\x20\x03\x00\x85\x00":         connectionRefused{badClientID},
		"\xe0\x01\x8e":                 disconnected{0x8e},
		"\x20\x05\x00\x00\x02\x27\x00": errNotMQTT,
	} {
		if _, _, err := hear([]byte(text)); !errors.Is(err, want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestWebSockets(t *testing.T) {
	eachProtocol(t, func(t *testing.T, limits Limits) {
		broker, url := restricted(t, "protocol websockets", "socket_domain ipv4")
		b := newBench(t, broker, Settings{Broker: strings.Replace(url, "tcp", "ws", 1), Limits: limits})
		b.source.ready.Add(50)
		b.awaitAll()
	})
}

func TestAHangUpOverWebSocketsIsDiagnosed(t *testing.T) {
	t.Parallel()
	broker, url := restricted(t, "protocol websockets", "socket_domain ipv4")
	url = strings.Replace(url, "tcp", "ws", 1)
	b := newBench(t, broker, Settings{Broker: url, Limits: Limits{NoVersion5: true}})
	twin, _ := start(Settings{Broker: url}, 0)
	defer twin.Close()
	b.awaitRefusal("client_id")
}

func TestAQuietConnectionIsKeptAlive(t *testing.T) {
	t.Parallel()
	url, accept := muteBroker(t)
	s := plainly(url)
	s.KeepAlive = time.Second
	p, _ := start(s, 0)
	defer p.Close()
	conn := accept()
	defer conn.Close()
	if got, err := packets.ReadPacket(conn); err != nil || got.String() != packets.NewControlPacket(packets.Pingreq).String() {
		t.Errorf("got %v (%v)", got, err)
	}
}

// Whatever the broker sends is refused, or becomes a packet that paho reads to its end.
func FuzzVersion5(f *testing.F) {
	for _, seed := range []string{connack, "\x32\x0b\x00\x01t\x00\x07\x02\x01\x01abc", "\x40\x03\x00\x07\x87", "\x90\x04\x00\x01\x00\x87", "\xb0\x04\x00\x01\x00\x11", "\xe0\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		w, p, err := hear(text)
		if err != nil || p.kind() == packets.Pingresp {
			return
		}
		rest := bytes.NewReader(p.bytes())
		_, _ = packets.ReadPacket(rest) // it may object to the flags or the topic
		if rest.Len() > 0 || len(p.body) > longestPacket+1 || w.terms.inFlight < 1 || w.terms.keepAlive <= 0 {
			t.Errorf("%q became %q, with %+v", text, p.bytes(), w.terms)
		}
	})
}
