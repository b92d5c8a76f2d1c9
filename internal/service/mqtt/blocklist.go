package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/gorilla/websocket"
)

// blocklist keeps back the messages on which a broker hangs up, so that the others
// can flow. It outlives connections, and is by topic.
type blocklist map[string]block

type block struct {
	size  int // of the smallest such payload
	why   string
	until time.Time // zero after a single hang-up, which may be chance
}

// refusal returns why a message is kept back, or "". One that is much smaller may fare better.
func (bl blocklist) refusal(m Message) string {
	if b := bl[m.Topic]; time.Now().Before(b.until) && len(m.Payload) >= b.size*3/4 {
		return b.why
	}
	return ""
}

// noteHangUp notes that the broker has hung up on a message, perhaps after saying why.
func (bl blocklist) noteHangUp(m Message, why string, pause time.Duration) {
	b, again := bl[m.Topic]
	if again || why != "" {
		b.until = time.Now().Add(pause)
	}
	b.size, b.why = len(m.Payload), cmp.Or(why, fmt.Sprintf(
		"it hangs up on a message of %d bytes, so it denies the topic or limits the packet size, "+
			"or needs max_qos = 0, retain = false or read_back = false", len(m.Payload)))
	bl[m.Topic] = b
}

// noteTaken notes that the broker has taken a message without hanging up.
func (bl blocklist) noteTaken(m Message) {
	if len(m.Payload) >= bl[m.Topic].size*3/4 {
		delete(bl, m.Topic)
	}
}

// isHangUp reports whether a connection was ended from the other side.
func isHangUp(err error) bool {
	_, told := errors.AsType[disconnected](err)
	_, reset := errors.AsType[*net.OpError](err)
	_, closed := errors.AsType[*websocket.CloseError](err)
	return told || reset || closed || errors.Is(err, io.EOF)
}
