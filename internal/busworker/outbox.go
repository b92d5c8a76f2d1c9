package busworker

import "stoker/hal"

// Command is what has been taken from an output's cell for one round of writes.
type Command struct {
	Value   float64
	Waiting bool // to be written; false once it is acknowledged

	cell   *hal.Output
	ticket uint64
}

// Ack records that the device has accepted the value.
func (c *Command) Ack() {
	c.cell.Ack(c.ticket)
	c.Waiting = false
}

// Outbox holds the outputs of one bus. The plant follows the commands only
// while the heartbeat changes, so a heartbeat must never arrive without them.
type Outbox struct {
	commands, heartbeats []*Command
}

// Add returns the place in which Send puts the cell's value.
func (b *Outbox) Add(cell *hal.Output, heartbeat bool) *Command {
	c := &Command{cell: cell}
	if heartbeat {
		b.heartbeats = append(b.heartbeats, c)
	} else {
		b.commands = append(b.commands, c)
	}
	return c
}

// Send calls writeCommands, and then writeHeartbeat unless a command went
// unacknowledged or had expired unsent. Each is to write what is Waiting.
//
// The cycle puts the heartbeat last and Send takes it first, so it is never
// from a later cycle than the commands.
func (b *Outbox) Send(writeCommands, writeHeartbeat func()) {
	take(b.heartbeats)
	complete := take(b.commands)
	writeCommands()
	for _, c := range b.commands {
		complete = complete && !c.Waiting
	}
	if complete {
		writeHeartbeat()
	}
}

func take(commands []*Command) (noneExpired bool) {
	noneExpired = true
	for _, c := range commands {
		c.Value, c.ticket, c.Waiting = c.cell.Take()
		noneExpired = noneExpired && (c.Waiting || c.cell.Acknowledged())
	}
	return noneExpired
}
