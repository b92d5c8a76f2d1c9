package mqtt

import (
	"encoding/json"
	"fmt"
	"sync/atomic"

	paho "github.com/eclipse/paho.mqtt.golang"

	"stoker/internal/service/command"
)

const (
	commandQueue = 32
	replyQueue   = 256
	// A payload beyond this may have been clipped, so its length is not known.
	longestIntact = longestPacket / 2
	busy          = "too many commands are waiting"
)

// inbox takes commands from the broker to the dispatcher, one at a time. Replies
// wait in memory, apart from the spool, where a flood could displace records.
type inbox struct {
	dispatcher *command.Dispatcher
	queue      chan paho.Message
	replies    chan []byte
	turnedAway atomic.Uint64 // and not yet audited
	done       chan struct{}
}

func newInbox(dispatcher *command.Dispatcher) *inbox {
	return &inbox{dispatcher: dispatcher, queue: make(chan paho.Message, commandQueue), replies: make(chan []byte, replyQueue), done: make(chan struct{})}
}

// receive runs on paho's goroutine, which also brings the acknowledgements. It must not wait.
func (in *inbox) receive(_ paho.Client, m paho.Message) {
	select {
	case in.queue <- m:
	default:
		in.turnedAway.Add(1)
		var c struct {
			ID string `json:"id"`
		}
		if len(m.Payload()) <= command.MaxSize {
			_ = json.Unmarshal(m.Payload(), &c) // a reply can do without the id
		}
		in.reply(command.Reply{Schema: schema, ID: c.ID, Reason: busy})
	}
}

func (in *inbox) run(closing <-chan struct{}) {
	defer close(in.done)
	for {
		select {
		case m := <-in.queue:
			in.reply(in.submit(m))
			if n := in.turnedAway.Swap(0); n > 0 {
				in.dispatcher.Note(command.Origin{Source: "mqtt", Remote: true}, fmt.Sprintf("%d commands", n), busy)
			}
		case <-closing:
			if len(in.queue) == 0 {
				return
			}
		}
	}
}

func (in *inbox) submit(m paho.Message) command.Reply {
	from := command.Origin{Source: "mqtt", Remote: true, Retained: m.Retained()}
	if len(m.Payload()) <= longestIntact || from.Retained {
		return in.dispatcher.Submit(from, m.Payload())
	}
	refusal := fmt.Sprintf("it is over %d bytes long, and a command is at most %d", longestIntact, command.MaxSize)
	in.dispatcher.Note(from, string(m.Payload()), refusal)
	return command.Reply{Schema: schema, Reason: refusal}
}

func (in *inbox) reply(r command.Reply) {
	payload, _ := json.Marshal(r) // strings, integers and booleans always marshal
	select {
	case in.replies <- payload:
	default: // the audit log still has the outcome
	}
}
