package sparkplug

import (
	"maps"
	"os"
	"strings"
	"testing"
	"time"

	"stoker/internal/service/mqtt"
	"stoker/internal/testenv"
	"stoker/loops"
)

// expectHistory waits for all records, of which those from first on must be history, and then for a live one.
func (b *bench) expectHistory(first uint64) {
	b.t.Helper()
	b.awaitAll()
	for n := first; n <= b.cycles; n++ {
		if !b.history[n] {
			b.t.Errorf("record %d came as a present value", n)
		}
	}
	if got := b.Values["Values/steam"]; got != float64(b.cycles) {
		b.t.Errorf("the host's steam is %v after %d records", got, b.cycles)
	}
	b.step(1)
	b.awaitAll()
	if b.history[b.cycles] {
		b.t.Error("a live record came as history")
	}
}

func TestABrokersCrashLosesNoRecord(t *testing.T) {
	b := newBench(t, Settings{Overlap: time.Minute, Aliases: true})
	b.born()
	b.step(20) // which the broker takes, and the host never reads
	b.eventually("the delivery", func() bool { return b.client.State().Published == 21 })
	b.gate.Shut()
	b.broker.Stop()
	b.spool(400)
	b.broker.Start()
	b.SparkplugHost = b.broker.FollowEdgeNode("plant", "one")
	b.gate.Open()
	b.expectHistory(2)
}

func TestWhatADeadLinkSwallowsIsSentAgain(t *testing.T) {
	b := newBench(t, Settings{})
	b.born()
	thaw := b.gate.Freeze()
	b.spool(50)
	b.gate.Shut()
	thaw()
	b.gate.Open()
	b.expectHistory(2)
}

func TestAHostsOutageLosesNoRecordThoughItsWillComesLate(t *testing.T) {
	b := newBench(t, Settings{PrimaryHost: "scada", Overlap: time.Minute})
	b.state(true, 100)
	b.born()
	b.step(30)
	b.awaitAll()
	maps.DeleteFunc(b.history, func(n uint64, _ bool) bool { return n > 1 }) // it was dead already
	b.state(false, 100)
	b.expect("NDEATH", 0)
	b.spool(300)
	b.state(true, 101)
	b.expectHistory(2)
}

func TestAHostThatReturnsBeforeItsWillGetsABirthAndTheOverlap(t *testing.T) {
	b := newBench(t, Settings{PrimaryHost: "scada", Overlap: time.Minute})
	b.state(true, 100)
	b.born()
	b.step(30)
	b.awaitAll()
	clear(b.history)
	b.state(true, 101)
	b.expect("NBIRTH", 0)
	b.expectHistory(1)
}

func TestTheBacklogOutlivesARestartWithOtherAliases(t *testing.T) {
	b := newBench(t, Settings{Aliases: true})
	b.gate.Shut()
	b.line.Alarms = []loops.Alarm{{Name: "retired"}}
	b.start()
	b.spool(300)
	b.stop()
	b.line = line
	b.line.Columns = line.Columns[:4]
	b.start()
	b.gate.Open()
	b.expectHistory(1)
}

// The sample is of three records without a broker. Never edit it: every later release must read it.
func TestAStoredBacklogIsSent(t *testing.T) {
	b := newBench(t, Settings{})
	if err := os.CopyFS(b.dir, os.DirFS("testdata/v1")); err != nil {
		t.Fatal(err)
	}
	b.cycles = 3
	b.start()
	b.expectHistory(1)
}

func TestAReportThatIsLeftToTheBacklogDoesNotLeaveTheHostBehind(t *testing.T) {
	b := newBench(t, Settings{})
	b.gate.Shut()
	n := &node{settings: b.settings, tags: newTags(line, nil)}
	n.exceptions = newExceptions(n.tags, "run", 0)
	b.client = mqtt.NewClient(b.settings.MQTT, line, b.source, 0, quiet)
	n.log, n.bdSeq = quiet, openBdSeq("", quiet)
	b.client.Start(n)
	defer b.client.Close()
	b.gate.Open()
	b.step(1)
	b.awaitAll()
	skipped := record(2)
	loseO2(&skipped)
	n.exceptions.next(&skipped, true)
	b.cycles, b.history[2] = 2, true
	b.step(1, loseO2)
	b.awaitAll()
	if b.Values["Values/o2"] != nil || b.Values["Alarms/sensor_lost/o2"] != true || b.Values["Values/steam"] != 3.0 {
		t.Errorf("the host has %v", b.Values)
	}
}

func (b *bench) awaitRefusal(text string) {
	b.t.Helper()
	b.eventually("the alarm for "+text, func() bool {
		var faults loops.ServiceFaults
		b.client.Report(&faults)
		return faults.BrokerRefuses && strings.Contains(b.client.State().Refusal, text)
	})
}

func TestDeniedDataRaisesTheAlarmAndIsKept(t *testing.T) {
	for name, limits := range map[string]mqtt.Limits{"5": {}, "3.1.1": {NoVersion5: true}} {
		t.Run(name, func(t *testing.T) {
			var replace func(...string)
			b := newBench(t, Settings{MQTT: mqtt.Settings{Limits: limits, KeepAlive: 2 * time.Second}}, func(m *testenv.Mosquitto) (option string) {
				option, replace = m.AccessRules("topic readwrite spBv1.0/plant/NBIRTH/one", "topic readwrite spBv1.0/plant/NDEATH/one")
				return option
			})
			b.start()
			b.step(40)
			b.awaitRefusal("NDATA")
			b.expect("NDEATH", 0)
			replace("topic readwrite spBv1.0/#")
			b.expectHistory(1)
		})
	}
}

func TestAnAccountThatMayOnlyWriteIsNoFault(t *testing.T) {
	b := newBench(t, Settings{}, func(m *testenv.Mosquitto) string {
		option, _ := m.AccessRules("topic write spBv1.0/#")
		return option
	})
	b.born()
	b.step(1)
	b.expectData("Values/steam Float 2", "Controller/Cycle Int64 2")
	if s := b.client.State(); s.Refusal != "" {
		t.Errorf("%+v", s)
	}
}

func TestABirthTooLargeForTheBrokerIsNamed(t *testing.T) {
	b := newBench(t, Settings{}, func(*testenv.Mosquitto) string { return "max_packet_size 512" })
	b.start()
	b.awaitRefusal("too large for its packet size limit of 512")
	if s := b.client.State(); s.Published > 0 {
		t.Errorf("%+v", s)
	}
}
