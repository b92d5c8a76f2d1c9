package mqtt

import (
	"encoding/json"
	"fmt"
	"sync/atomic"

	"stoker/internal/service/command"
)

const (
	commandQueue = 32
	replyQueue   = 256
	// A payload beyond this may have been clipped, so its length is not known.
	longestIntact = longestPacket / 2
	busy          = "too many commands are waiting"
)

// Incoming is a message from the broker.
type Incoming struct {
	Payload  []byte
	Retained bool // it is the broker's stored copy, sent on subscribing
}

// Intact reports whether the payload is certainly whole.
func (in Incoming) Intact() bool { return len(in.Payload) <= longestIntact }

// Request is a remote command for the dispatcher.
type Request struct {
	Source   string // for the audit log
	Payload  []byte // the command in JSON; with a Refusal, anything that describes it
	Retained bool
	Refusal  string // why it could not be made into a command
}

// inbox takes commands from the broker to the dispatcher, one at a time. Replies
// wait in memory, apart from the spool, where a flood could displace records.
type inbox struct {
	dispatcher *command.Dispatcher
	queue      chan Request
	replies    chan []byte
	turnedAway atomic.Uint64 // and not yet audited
	done       chan struct{}
}

func newInbox(dispatcher *command.Dispatcher) *inbox {
	return &inbox{dispatcher: dispatcher, queue: make(chan Request, commandQueue), replies: make(chan []byte, replyQueue), done: make(chan struct{})}
}

// Submit queues a command, whose reply comes through Session.Answer. It never waits.
func (c *Client) Submit(r Request) {
	select {
	case c.inbox.queue <- r:
	default:
		c.inbox.turnedAway.Add(1)
		var named struct {
			ID string `json:"id"`
		}
		if len(r.Payload) <= command.MaxSize {
			_ = json.Unmarshal(r.Payload, &named) // a reply can do without the id
		}
		c.inbox.reply(command.Reply{Schema: schema, ID: named.ID, Reason: busy})
	}
}

func (in *inbox) run(closing <-chan struct{}) {
	defer close(in.done)
	for {
		select {
		case r := <-in.queue:
			in.reply(in.submit(r))
			if n := in.turnedAway.Swap(0); n > 0 {
				in.dispatcher.Note(command.Origin{Source: r.Source, Remote: true}, fmt.Sprintf("%d commands", n), busy)
			}
		case <-closing:
			if len(in.queue) == 0 {
				return
			}
		}
	}
}

func (in *inbox) submit(r Request) command.Reply {
	from := command.Origin{Source: r.Source, Remote: true, Retained: r.Retained}
	if r.Refusal == "" || r.Retained {
		return in.dispatcher.Submit(from, r.Payload)
	}
	in.dispatcher.Note(from, string(r.Payload), r.Refusal)
	return command.Reply{Schema: schema, Reason: r.Refusal}
}

func (in *inbox) reply(r command.Reply) {
	payload, _ := json.Marshal(r) // strings, integers and booleans always marshal
	select {
	case in.replies <- payload:
	default: // the audit log still has the outcome
	}
}
