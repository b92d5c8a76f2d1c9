package mqtt

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// Of what stoker uses, MQTT 5 differs from 3.1.1 in two ways: most packets
// have a list of properties, and answers have a reason code.

const (
	connectHeader = 10 // bytes: the protocol's name and level, the flags and the keep-alive
	mostInFlight  = 100

	willFlag   = 1 << 2 // of CONNECT
	retainFlag = 1 << 0 // of PUBLISH
	qosFlags   = 3 << 1
)

// The identifiers of the properties that stoker uses.
const (
	messageExpiry     = 0x02
	serverKeepAlive   = 0x13
	receiveMaximum    = 0x21
	maximumQoS        = 0x24
	retainAvailable   = 0x25
	maximumPacketSize = 0x27
)

// terms is what holds on one connection.
type terms struct {
	Limits
	keepAlive time.Duration
	inFlight  int // unacknowledged messages at most
}

var noProperties = []byte{0}

// to5 translates a packet that paho has made.
func (w *wire) to5(p packet) packet {
	switch p.kind() {
	case packets.Connect:
		if p.body[connectHeader-3]&willFlag != 0 {
			p.body = splice(p.body, afterString(p.body, connectHeader), noProperties)
		}
		p.body = splice(p.body, connectHeader, noProperties)
		p.body[connectHeader-4] = 5
	case packets.Publish:
		properties := noProperties
		if expiry := w.expiry.Load(); expiry > 0 && p.header&retainFlag != 0 {
			properties = binary.BigEndian.AppendUint32([]byte{5, messageExpiry}, expiry)
		}
		p.body = splice(p.body, p.afterPublishHeader(), properties)
	case packets.Subscribe, packets.Unsubscribe:
		p.body = splice(p.body, 2, noProperties)
	case packets.Disconnect:
		if w.keepWill.Load() {
			p.body = []byte{byte(disconnectWithWill)}
		}
	}
	return p
}

// from5 translates a packet of the broker's.
func (w *wire) from5(p packet) (packet, error) {
	switch kind := p.kind(); {
	case kind == packets.Disconnect:
		return p, disconnected{firstReason(p.body)}
	case kind == packets.Pingresp:
	case len(p.body) < 2:
		return p, errNotMQTT
	case kind == packets.Connack:
		return packet{p.header, []byte{0, packets.Accepted}}, w.terms.accept(p.body)
	case kind == packets.Publish:
		at := p.afterPublishHeader()
		if at > len(p.body) {
			return p, errNotMQTT
		}
		_, payload := cutProperties(p.body[at:])
		p.body = append(p.body[:at], payload...)
	case kind == packets.Puback:
		if why := firstReason(p.body[2:]); why.isFailure() {
			w.refused[binary.BigEndian.Uint16(p.body)] = why
		}
		p.body = p.body[:2]
	case kind == packets.Suback: // stoker subscribes to one topic at a time
		_, reasons := cutProperties(p.body[2:])
		p.body = append(p.body[:2], byte(min(firstReason(reasons), unspecifiedError)))
	case kind == packets.Unsuback:
		p.body = p.body[:2]
	default:
		return p, errNotMQTT
	}
	return p, nil
}

// accept reads a CONNACK.
func (t *terms) accept(body []byte) error {
	why := reason(body[1])
	if len(body) == 2 && !why.isFailure() { // the answer of an older broker
		why = unsupportedVersion
	}
	if why.isFailure() {
		return connectionRefused{why}
	}
	for rest, _ := cutProperties(body[2:]); len(rest) > 0; {
		id, size := rest[0], propertySize(rest[0], rest[1:])
		if size >= len(rest) {
			return errNotMQTT
		}
		t.set(id, rest[1:][:size])
		rest = rest[1+size:]
	}
	return nil
}

func (t *terms) set(id byte, value []byte) {
	switch id {
	case serverKeepAlive:
		t.keepAlive = min(t.keepAlive, cmp.Or(time.Duration(binary.BigEndian.Uint16(value))*time.Second, t.keepAlive))
	case receiveMaximum:
		t.inFlight = min(t.inFlight, max(1, int(binary.BigEndian.Uint16(value))))
	case maximumQoS:
		t.NoQoS1 = t.NoQoS1 || value[0] == 0
	case retainAvailable:
		t.NoRetain = t.NoRetain || value[0] == 0
	case maximumPacketSize:
		t.PacketSize = int(min(uint32(t.packetSize()), binary.BigEndian.Uint32(value)))
	}
}

func (l Limits) packetSize() int { return cmp.Or(l.PacketSize, longestMQTTPacket) }

// propertySize is the length of the value that rest starts with, for the properties of a CONNACK.
func propertySize(id byte, rest []byte) int {
	switch id {
	case maximumQoS, retainAvailable, 0x28, 0x29, 0x2a:
		return 1
	case serverKeepAlive, receiveMaximum, 0x22:
		return 2
	case 0x11, maximumPacketSize:
		return 4
	case 0x26: // a user's name and value
		return afterString(rest, afterString(rest, 0))
	}
	return afterString(rest, 0)
}

// afterString returns where the string at b[at:] ends, which is past the end of b if it is cut short.
func afterString(b []byte, at int) int {
	if at+2 > len(b) {
		return at + 2
	}
	return at + 2 + int(binary.BigEndian.Uint16(b[at:]))
}

// afterPublishHeader returns where the topic and the packet identifier end.
func (p packet) afterPublishHeader() int {
	if p.header&qosFlags == 0 {
		return afterString(p.body, 0)
	}
	return afterString(p.body, 0) + 2
}

// cutProperties returns nothing if they are cut short, as they may be in a long packet.
func cutProperties(b []byte) (properties, rest []byte) {
	length, n := binary.Uvarint(b)
	if n <= 0 || length > uint64(len(b)-n) {
		return nil, nil
	}
	return b[n:][:length], b[n:][length:]
}

func splice(b []byte, at int, part []byte) []byte { return slices.Concat(b[:at], part, b[at:]) }

// firstReason allows for success being left out.
func firstReason(b []byte) reason {
	if len(b) == 0 {
		return 0
	}
	return reason(b[0])
}
