package mqtt

import (
	"fmt"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// reason is a reason code of MQTT 5.
type reason byte

const (
	disconnectWithWill reason = 0x04
	unspecifiedError   reason = 0x80
	unsupportedVersion reason = 0x84
	badClientID        reason = 0x85
	badPassword        reason = 0x86
	notAuthorized      reason = 0x87
	serverUnavailable  reason = 0x88
	serverBusy         reason = 0x89
	retainUnsupported  reason = 0x9a
	qosUnsupported     reason = 0x9b
)

var reasons = map[reason]string{
	0:                  "it gives no reason",
	unspecifiedError:   "it gives no reason",
	unsupportedVersion: "it speaks neither MQTT 5 nor 3.1.1",
	badClientID:        "it rejects the client_id, which may be too long for it, or the keep_alive",
	badPassword:        "bad user name or password",
	notAuthorized:      "not Authorized; check the account, the client_id and the broker's access rules",
	serverUnavailable:  "it is unavailable",
	serverBusy:         "it is busy",
	0x8a:               "this client is banned",
	0x8b:               "it is shutting down",
	0x8d:               "it heard nothing within the keep_alive",
	0x8e:               "another client has connected with the same client_id",
	0x90:               "the topic's name is not valid there",
	0x93:               "too many messages are in flight",
	0x95:               "the packet is too large for its size limit",
	0x96:               "messages come too fast; set period and backlog_kbit_s",
	0x97:               "a quota is exceeded; set period and backlog_kbit_s",
	0x98:               "an administrator has acted",
	retainUnsupported:  "it retains no messages; set retain = false",
	qosUnsupported:     "it does not take QoS 1; set max_qos = 0",
	0x9c:               "it refers to another server",
	0x9d:               "it has moved",
	0x9f:               "connections come too fast",
}

func (r reason) isFailure() bool { return r >= unspecifiedError }

// isIncomprehension holds for the general failures, such as a malformed packet or a protocol error.
func (r reason) isIncomprehension() bool { return r.isFailure() && r < unsupportedVersion }

func (r reason) String() string {
	if text, known := reasons[r]; known {
		return text
	}
	return fmt.Sprintf("reason code 0x%02x", byte(r))
}

// reasonOf311 translates the return code of a CONNACK in MQTT 3.1.1.
func reasonOf311(code byte) reason {
	if code > packets.ErrRefusedNotAuthorised {
		return unspecifiedError
	}
	return []reason{0, unsupportedVersion, badClientID, serverUnavailable, badPassword, notAuthorized}[code]
}

type connectionRefused struct{ why reason }

func (e connectionRefused) Error() string {
	return "the broker refuses the connection: " + e.why.String()
}

type disconnected struct{ why reason }

func (e disconnected) Error() string { return "the broker has disconnected: " + e.why.String() }
