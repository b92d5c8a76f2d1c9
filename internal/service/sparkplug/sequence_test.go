package sparkplug

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
	"stoker/internal/store/durable"
	"stoker/internal/testenv"
	"stoker/loops"
)

// Every message of these tests is also held to the rules that testenv.SparkplugHost checks.

func describe(m testenv.SparkplugMetric) string {
	text := fmt.Sprint(m.Name, " ", m.Type, " ", m.Value)
	for _, key := range []string{"engUnit", "Quality", "readOnly"} {
		if p, has := m.Properties[key]; has {
			text += fmt.Sprint(" ", key, ":", p.Type, ":", p.Value)
		}
	}
	return text
}

func (b *bench) expectData(want ...string) {
	b.t.Helper()
	m := b.Next()
	var got []string
	for _, metric := range m.Metrics {
		got = append(got, describe(metric))
	}
	if m.Verb != "NDATA" || m.QoS != 0 || m.Metrics[0].IsHistorical || !slices.Equal(got, want) {
		b.t.Fatalf("%s at QoS %d has\n%s\nwant\n%s", m.Verb, m.QoS, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTheBirthComesFirstAndDeclaresTypesAndUnits(t *testing.T) {
	b := newBench(t, Settings{})
	b.start("setpoint")
	birth := b.Next()
	if birth.Verb != "NBIRTH" || birth.QoS != 0 {
		t.Fatalf("first came %s at QoS %d", birth.Verb, birth.QoS)
	}
	for _, want := range []string{
		"bdSeq Int64 0", "Controller/Mode String auto", "Alarms/sensor_lost/o2 Boolean false",
		"Values/o2 Float 6.5 engUnit:String:% Quality:Int32:192", "Values/enable Boolean true Quality:Int32:192",
		"Values/trips Int64 1.23456789e+08 Quality:Int32:192",
		"Commands/setpoint/steam Float 100 engUnit:String:t/h readOnly:Boolean:false",
		"Commands/manual/feed Float <nil> engUnit:String:% readOnly:Boolean:true",
	} {
		if got := describe(birth.Metric(strings.Fields(want)[0])); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOnlyChangesAreReportedWithTheirQuality(t *testing.T) {
	b := newBench(t, Settings{Aliases: true})
	b.born()
	still := func(r *cycle.Record) { r.Values[0] = 1 }
	b.step(3, still)
	b.step(2, still, loseO2)
	b.step(1)
	b.expectData("Controller/Unacknowledged Int64 1", "Values/o2 Float <nil> Quality:Int32:500", "Alarms/sensor_lost/o2 Boolean true", "Controller/Cycle Int64 5")
	b.expectData("Controller/Unacknowledged Int64 0", "Values/steam Float 7", "Values/o2 Float 6.5 Quality:Int32:192", "Alarms/sensor_lost/o2 Boolean false", "Controller/Cycle Int64 7")
}

func TestValuesKeepToThePeriodAndTheDeadbandAndTheModeDoesNot(t *testing.T) {
	b := newBench(t, Settings{Deadband: 0.1, MQTT: mqtt.Settings{Period: 4 * time.Second}})
	b.born()
	o2 := func(value float64) func(*cycle.Record) {
		return func(r *cycle.Record) { r.Values[0], r.Values[1], r.Mode = 1, value, loops.Manual }
	}
	b.step(3, o2(9))
	b.step(4, o2(7))
	b.step(1, o2(7.25))
	b.expectData("Controller/Mode String manual", "Commands/mode String manual", "Controller/Cycle Int64 2")
	b.expectData("Values/o2 Float 7.25", "Controller/Cycle Int64 9")
}

func TestAValueThatOnlyABirthHasShownIsPutRight(t *testing.T) {
	b := newBench(t, Settings{MQTT: mqtt.Settings{Period: 2 * time.Second}})
	b.born()
	b.step(1, func(r *cycle.Record) { r.Values[1] = 9 })
	b.eventually("the intake", func() bool { return len(b.source) == 0 })
	b.command(time.Now(), false, rebirth)
	b.Await("NBIRTH")
	between := b.Values["Values/o2"]
	b.step(1)
	b.Next()
	if between != 9.0 || b.Values["Values/o2"] != 6.5 {
		t.Errorf("O2 was %v, and is %v", between, b.Values["Values/o2"])
	}
}

func TestSeqGoesFrom255ToZero(t *testing.T) {
	b := newBench(t, Settings{})
	b.born()
	b.step(300)
	for want := 2; want < 302; want++ {
		if m := b.Next(); *m.Seq != want%256 || m.Verb != "NDATA" {
			t.Fatalf("message %d is %s %d", want, m.Verb, *m.Seq)
		}
	}
}

func TestARebirthHasPresentValuesSeqZeroAndTheSameBdSeq(t *testing.T) {
	b := newBench(t, Settings{Aliases: true})
	b.born()
	b.step(5)
	b.awaitAll()
	b.command(time.Time{}, false, rebirth)
	if birth := b.expect("NBIRTH", 0); birth.Metric("Values/steam").Value != 6.0 {
		t.Errorf("steam is %v", birth.Metric("Values/steam").Value)
	}
	b.step(1)
	b.expectData("Values/steam Float 7", "Controller/Cycle Int64 7")
}

func TestTheWillIsTheDeathOfItsBirthAndTheNextHasTheNextBdSeq(t *testing.T) {
	b := newBench(t, Settings{})
	b.born()
	for bdSeq := range 2 {
		b.gate.Shut()
		b.expect("NDEATH", float64(bdSeq))
		b.gate.Open()
		b.expect("NBIRTH", float64(bdSeq+1))
	}
}

func TestACleanStopIsADeathAndBdSeqGoesOnFrom255ToZero(t *testing.T) {
	b := newBench(t, Settings{MQTT: mqtt.Settings{Limits: mqtt.Limits{NoVersion5: true}}})
	content := `{"version":1,"crc32":"025cb68b","content":{"next":254}}`
	if err := os.WriteFile(filepath.Join(b.dir, "bdseq.json"), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, bdSeq := range []float64{254, 255, 0} {
		b.start()
		b.expect("NBIRTH", bdSeq)
		b.stop()
		b.expect("NDEATH", bdSeq)
	}
}

func TestABdSeqThatCannotBeReadIsSetAside(t *testing.T) {
	b := newBench(t, Settings{})
	if err := durable.Save(filepath.Join(b.dir, "bdseq.json"), 2, savedBdSeq{7}); err != nil {
		t.Fatal(err)
	}
	b.start()
	b.expect("NBIRTH", 0)
	if _, err := os.Stat(filepath.Join(b.dir, "bdseq.json.newer-1")); err != nil {
		t.Error(err)
	}
}

func TestTheBirthWaitsForThePrimaryHost(t *testing.T) {
	b := newBench(t, Settings{PrimaryHost: "scada"})
	b.state(false, 200)
	b.start()
	b.eventually("the connection", func() bool { return b.client.State().Connected })
	b.broker.Publish("spBv1.0/STATE/other", `{"online":true,"timestamp":300}`, false)
	b.broker.Publish("spBv1.0/STATE/scada", "ONLINE", false)
	b.state(true, 199)
	b.command(time.Now(), false, rebirth)
	b.spool(5)
	b.stop()
	if m := b.Next(); m.Verb != "NDEATH" {
		t.Fatalf("%s came without the host", m.Verb)
	}
	b.start()
	b.state(true, 200)
	b.expect("NBIRTH", 1)
}

func TestOnlyTheWillOfTheHostsPresentSessionEndsOurs(t *testing.T) {
	b := newBench(t, Settings{PrimaryHost: "scada"})
	b.state(true, 200)
	b.born()
	b.state(false, 199)
	b.command(time.Now(), false, rebirth) // which arrives behind it
	if m := b.Next(); m.Verb != "NBIRTH" {
		t.Fatalf("an old will brought %s", m.Verb)
	}
	b.state(false, 200)
	b.expect("NDEATH", 0)
	b.state(true, 201)
	b.expect("NBIRTH", 1)
}
