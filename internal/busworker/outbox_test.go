package busworker

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"stoker/hal"
)

func TestTheHeartbeatFollowsOnlyDeliveredCommands(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		feedCell, heartbeatCell := hal.NewOutput(time.Second), hal.NewOutput(time.Minute)
		var box Outbox
		feed, heartbeat := box.Add(feedCell, false), box.Add(heartbeatCell, true)
		cycle := func(n float64) {
			feedCell.Put(hal.Command{Value: n, Write: true})
			heartbeatCell.Put(hal.Command{Value: n, Write: true})
		}
		expect := func(when string, writeFeed func(), want ...float64) {
			var sent []float64
			box.Send(writeFeed, func() {
				sent = append(sent, heartbeat.Value)
				heartbeat.Ack()
			})
			if !slices.Equal(sent, want) {
				t.Errorf("%s: the heartbeats sent are %v, want %v", when, sent, want)
			}
		}
		cycle(1)
		expect("the command is refused", func() {})
		expect("it is accepted", feed.Ack, 1)
		cycle(2)
		expect("a cycle ends during the write", func() { feed.Ack(); cycle(3) }, 2)
		time.Sleep(2 * time.Second)
		expect("the command has expired", func() {})
	})
}
