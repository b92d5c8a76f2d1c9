package mqtt

import (
	"bufio"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"stoker/internal/store/spool"
)

// oldBroker speaks only MQTT 3.1.1, and by default sends a client's messages back as it asks.
type oldBroker struct {
	toVersion5 func(net.Conn) // before it hangs up
	readRules  []byte         // the return code for any topic but the commands'; empty to hang up
	echoDelay  time.Duration  // for which the link is busy with a message that is sent back
	writeOnly  bool
	noUnsuback bool

	mu   sync.Mutex
	took map[string][]string // payloads by topic
}

func (b *oldBroker) listen(t *testing.T) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	b.took = map[string][]string{}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go b.serve(conn)
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func (b *oldBroker) serve(conn net.Conn) {
	defer conn.Close()
	in := bufio.NewReader(conn)
	if connect, err := readPacket(in); err != nil || connect.body[6] == 5 {
		if b.toVersion5 != nil {
			b.toVersion5(conn)
		}
		return
	}
	send := func(kind byte, id uint16, rest ...byte) {
		_, _ = conn.Write(packet{kind << 4, append([]byte{byte(id >> 8), byte(id)}, rest...)}.bytes())
	}
	send(packets.Connack, 0)
	subscribed := map[string]bool{}
	for got, err := packets.ReadPacket(in); err == nil; got, err = packets.ReadPacket(in) {
		switch p := got.(type) {
		case *packets.PingreqPacket:
			_ = packets.NewControlPacket(packets.Pingresp).Write(conn)
		case *packets.SubscribePacket:
			codes := b.readRules
			if codes == nil || strings.HasSuffix(p.Topics[0], commandTopic) {
				codes = p.Qoss
			}
			if len(codes) == 0 {
				return
			}
			subscribed[p.Topics[0]] = !b.writeOnly && codes[0] <= AtLeastOnce
			send(packets.Suback, p.MessageID, codes...)
		case *packets.UnsubscribePacket:
			if !b.noUnsuback {
				send(packets.Unsuback, p.MessageID)
			}
		case *packets.PublishPacket:
			b.mu.Lock()
			b.took[p.TopicName] = append(b.took[p.TopicName], string(p.Payload))
			b.mu.Unlock()
			send(packets.Puback, p.MessageID)
			if subscribed[p.TopicName] {
				subscribed[p.TopicName] = b.noUnsuback // an UNSUBSCRIBE may be behind further messages
				time.Sleep(b.echoDelay)
				p.Qos, p.Retain = AtMostOnce, false
				_ = p.Write(conn)
			}
		}
	}
}

func (b *oldBroker) taken(topic string) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.took["stoker/one/"+topic]
}

func answering(text string) func(net.Conn) {
	return func(conn net.Conn) {
		_, _ = io.WriteString(conn, text)
		_, _ = io.Copy(io.Discard, conn)
	}
}

func TestOldBrokersGetEachRecordOnce(t *testing.T) {
	t.Parallel()
	for name, broker := range map[string]*oldBroker{
		"refuses 5":                  {toVersion5: answering("\x20\x02\x00\x01")},
		"takes 5 for 3.1.1":          {toVersion5: answering("\x20\x02\x00\x00")},
		"calls 5 malformed":          {toVersion5: answering("\x20\x03\x00\x81\x00")},
		"ignores 5":                  {toVersion5: answering("")},
		"ignores UNSUBSCRIBE":        {noUnsuback: true},
		"refuses a subscription":     {readRules: []byte{0x80}},
		"hangs up on a subscription": {readRules: []byte{}},
		"sends back slowly":          {echoDelay: echoGrace * 3 / 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var log journal
			p, _ := startLogging(Settings{Broker: broker.listen(t)}, 20, &log)
			eventually(t, "the records", func() bool { return p.State().Published == 20 })
			p.Close()
			if s := p.State(); len(broker.taken(RecordTopic)) != 20 || s.Refusal != "" {
				t.Errorf("%d records, %+v", len(broker.taken(RecordTopic)), s)
			}
			unchecked := strings.Contains(name, "subscription")
			if strings.Contains(log.String(), "on trust") != unchecked {
				t.Errorf("the log:\n%s", &log)
			}
		})
	}
}

func TestAPausedBrokerIsNotTakenForAnOldOne(t *testing.T) {
	t.Parallel()
	broker, gate := gated(t)
	gate.Open()
	thaw := gate.Freeze()
	b := newBench(t, broker, Settings{Broker: gate.URL})
	eventually(t, "the attempt in 3.1.1", func() bool { return gate.Passed() >= 2 })
	time.Sleep(version5Patience / 2)
	thaw()
	eventually(t, "the connection", func() bool { return strings.Contains(b.log.String(), "mqtt5=") })
	if !strings.Contains(b.log.String(), "mqtt5=true") {
		t.Error("it has stayed with 3.1.1")
	}
}

func TestAnOldBrokerMayStandInForANewOne(t *testing.T) {
	t.Parallel()
	broker, gate := gated(t)
	gate.Open()
	b := newBench(t, broker, Settings{Broker: gate.URL})
	b.source.ready.Add(1)
	b.awaitAll()
	gate.HangUpOnVersion5()
	gate.Shut()
	gate.Open()
	b.source.ready.Add(1)
	b.awaitAll()
}

func TestALinkThatKeepsFailingDoesNotKeepRepeating(t *testing.T) {
	t.Parallel()
	const records = 50
	broker, gate := gated(t)
	gate.Open()
	p, source := start(Settings{Broker: gate.URL, Limits: Limits{NoVersion5: true}}, records)
	defer p.Close()
	eventually(t, "the records", func() bool { return p.State().Published == records })
	telemetry := broker.Subscribe("stoker/one/telemetry")
	gate.Shut()
	eventually(t, "the outage", func() bool { return p.State().Problem != "" })
	source.ready.Add(1)
	gate.Open()
	if seq := parse(t, telemetry.Next().Payload()).Seq; seq != records+1 {
		t.Errorf("record %d came again", seq)
	}
}

func TestOnlyWhatFollowsTheLastCheckIsRepeated(t *testing.T) {
	s := Session{Client: &Client{spool: spool.Open("", 0)}}
	for _, assumed := range []bool{false, true, true, true, false, true, true} {
		s.remember(parcel{Message: spool.Message{Topic: RecordTopic}, outcome: outcome{assumed: assumed}})
	}
	s.Repeat()
	if got := s.spool.Stats().Waiting; got != 2 {
		t.Errorf("%d are repeated", got)
	}
}

// Such a broker cannot be told from one that denies everything, so the spool is kept.
func TestAnOldBrokerThatSendsNothingBackStillGetsLiveDataAndTheUnits(t *testing.T) {
	t.Parallel()
	broker := &oldBroker{writeOnly: true}
	p, source := start(Settings{Broker: broker.listen(t), KeepAlive: brisk}, 20)
	defer p.Close()
	eventually(t, "the refusal", func() bool { return strings.Contains(p.State().Refusal, "telemetry") })
	eventually(t, "the whole status", func() bool {
		statuses := broker.taken(statusTopic)
		return len(statuses) > 2 && strings.Contains(statuses[len(statuses)-2], `"units"`) && strings.Contains(statuses[len(statuses)-1], `"units"`)
	})
	began, last := time.Now(), source.ready.Add(1)
	seen := map[uint64]bool{}
	eventually(t, "the live record", func() bool {
		for _, payload := range broker.taken(RecordTopic) {
			seen[parse(t, []byte(payload)).Seq] = true
		}
		return seen[last]
	})
	checks := 3 + int(time.Since(began)/brisk)
	if s, repeats := p.State(), len(broker.taken(RecordTopic))-len(seen); repeats > checks || s.Published > 0 || s.Spooled < last {
		t.Errorf("%d repeats, %+v", repeats, s)
	}
}
