package mqtt

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	longestPacket     = 8 << 10   // bytes of an incoming packet that are kept
	longestMQTTPacket = 1<<28 - 1 // the protocol's own limit
)

var (
	errNotMQTT = errors.New("the broker does not speak MQTT")
	errSilent  = errors.New("the broker stopped acknowledging")
)

// wire is the connection as paho sees it. It passes whole packets, and does
// what paho cannot: it cuts long incoming ones short, sends pings that can be
// waited for, and speaks MQTT 5, in which a broker says what it refuses.
type wire struct {
	net.Conn
	version5  bool
	keepAlive time.Duration // to ask for
	patience  time.Duration

	in      *bufio.Reader
	unread  []byte // of the packet that paho is reading
	writing sync.Mutex

	expiry   atomic.Uint32 // of the next retained message, in seconds; 0 for none
	keepWill atomic.Bool   // through a DISCONNECT

	mu      sync.Mutex
	terms   terms
	refused map[uint16]reason // by packet identifier, until asked for
	pings   []chan struct{}   // unanswered, oldest first
	failure error             // of the first read that failed
}

func newWire(conn net.Conn, s Settings, limits Limits) *wire {
	w := &wire{
		Conn: conn, version5: !limits.NoVersion5, keepAlive: s.keepAlive(), patience: s.patience(),
		terms: terms{Limits: limits, keepAlive: s.keepAlive(), inFlight: mostInFlight}, refused: map[uint16]reason{},
	}
	w.in = bufio.NewReader(timedReader{conn, w.keepAlive + w.patience})
	return w
}

// timedReader fails when nothing at all comes for so long.
type timedReader struct {
	conn    net.Conn
	silence time.Duration
}

func (r timedReader) Read(p []byte) (int, error) {
	if err := r.conn.SetReadDeadline(time.Now().Add(r.silence)); err != nil {
		return 0, err
	}
	n, err := r.conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = errSilent
	}
	return n, err
}

// packet is an MQTT control packet.
type packet struct {
	header byte // its type and flags
	body   []byte
}

func (p packet) kind() byte { return p.header >> 4 }

func (p packet) bytes() []byte {
	return append(binary.AppendUvarint([]byte{p.header}, uint64(len(p.body))), p.body...) // MQTT writes lengths the same way
}

// readPacket keeps only the start of a long packet: anyone who may publish can send 256 MB.
// That still takes the link's time, which only a size limit on the broker prevents.
func readPacket(in *bufio.Reader) (p packet, err error) {
	p.header, err = in.ReadByte()
	if err != nil {
		return p, err
	}
	length, err := binary.ReadUvarint(in)
	if err != nil {
		return p, err
	}
	if length > longestMQTTPacket {
		return p, errNotMQTT
	}
	p.body = make([]byte, min(length, longestPacket))
	if _, err := io.ReadFull(in, p.body); err != nil {
		return p, err
	}
	_, err = in.Discard(int(length) - len(p.body))
	return p, err
}

func (w *wire) Read(into []byte) (int, error) {
	if len(w.unread) == 0 {
		p, err := readPacket(w.in)
		p, err = w.receive(p, err)
		if err != nil {
			return 0, err
		}
		w.unread = p.bytes()
	}
	n := copy(into, w.unread)
	w.unread = w.unread[n:]
	return n, nil
}

// receive notes what the outcome of a read tells, and returns the packet in MQTT 3.1.1.
func (w *wire) receive(p packet, err error) (packet, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case err != nil:
	case p.kind() == packets.Pingresp && len(w.pings) > 0:
		close(w.pings[0])
		w.pings = w.pings[1:]
	case w.version5:
		p, err = w.from5(p)
	case p.kind() == packets.Connack && len(p.body) == 2 && p.body[1] != packets.Accepted:
		err = connectionRefused{reasonOf311(p.body[1])}
	}
	if w.failure == nil {
		w.failure = err
	}
	return p, err
}

// Write takes one whole packet, as paho writes them.
func (w *wire) Write(whole []byte) (int, error) {
	_, n := binary.Uvarint(whole[1:])
	p := packet{whole[0], whole[1+n:]}
	if p.kind() == packets.Connect { // paho is told of no keep-alive, because the link does the pinging
		binary.BigEndian.PutUint16(p.body[connectHeader-2:], uint16(w.keepAlive/time.Second))
	}
	out := whole
	if w.version5 {
		out = w.to5(p).bytes()
	}
	w.writing.Lock()
	defer w.writing.Unlock()
	if err := w.write(out); err != nil {
		return 0, err
	}
	return len(whole), nil
}

// write needs the writing lock.
func (w *wire) write(b []byte) error {
	if err := w.Conn.SetWriteDeadline(time.Now().Add(w.patience)); err != nil {
		return err
	}
	_, err := w.Conn.Write(b)
	return err
}

// SetWriteDeadline does nothing, because each write sets its own: paho's would race with a ping.
func (w *wire) SetWriteDeadline(time.Time) error { return nil }

// ping returns a channel that closes once the broker has read all that was written before.
func (w *wire) ping() (<-chan struct{}, error) {
	w.writing.Lock()
	defer w.writing.Unlock()
	answered := make(chan struct{})
	w.mu.Lock()
	w.pings = append(w.pings, answered)
	w.mu.Unlock()
	return answered, w.write(packet{header: packets.Pingreq << 4}.bytes())
}

// refusalOf returns why an acknowledged message was not taken, or 0.
func (w *wire) refusalOf(id uint16) reason {
	w.mu.Lock()
	defer w.mu.Unlock()
	why := w.refused[id]
	delete(w.refused, id)
	return why
}

func (w *wire) state() (terms, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.terms, w.failure
}
