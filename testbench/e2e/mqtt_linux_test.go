package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"stoker/internal/testenv"
)

// writeMQTTSite writes a simulated grate's site, with more keys in [mqtt] and [commands].
func writeMQTTSite(t *testing.T, mqtt, commands string) string {
	return writeSite(t, fmt.Sprintf("%s\n[mqtt]\n%s\n[commands]\n%s\n", grateSite(t, "sim"), mqtt, commands))
}

func TestMQTT(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in processes that the race detector does not see")
	}
	stoker := buildStoker(t, runtime.GOARCH)
	t.Run("a day's outage and a kill", func(t *testing.T) { testOutage(t, stoker) })
	t.Run("commands over TLS", func(t *testing.T) { testCommands(t, stoker) })
}

type stamp struct {
	Boot string
	Seq  uint64
	Time time.Time
}

// awaitSpooled returns once the running controller's spool holds so many records.
func awaitSpooled(t *testing.T, stateDir string, records int) {
	counted := map[string]int{}
	for deadline := time.Now().Add(3 * testenv.Patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		paths, _ := filepath.Glob(filepath.Join(stateDir, "spool", "*.spool"))
		total := 0
		for _, path := range paths[:max(0, len(paths)-1)] { // the last still grows
			if counted[path] == 0 {
				text, _ := os.ReadFile(path)
				counted[path] = strings.Count(string(text), `"values":`)
			}
			total += counted[path]
		}
		if total >= records {
			return
		}
	}
	t.Fatalf("the spool never held %d records", records)
}

func testOutage(t *testing.T, stoker string) {
	const day = 24 * 3600
	broker, stateDir := testenv.NewMosquitto(t), t.TempDir()
	// The broker keeps nothing for a subscriber that comes after stoker.
	gate := testenv.NewGate(t, broker)
	run := func(speed string) *process {
		return startProcess(t, stoker, "run", "--strategy", "pid", "--speed", speed, "--broker", gate.URL, "--listen", "off", "--state-dir", stateDir, "--json")
	}
	first := run("5000")
	awaitSpooled(t, stateDir, day)
	killed := time.Now()
	_ = first.cmd.Process.Kill()
	<-first.exited
	second := run("200")
	second.await("no connection to the broker")

	broker.Start()
	messages := broker.Subscribe("stoker/line1/telemetry")
	gate.Open()
	opened := time.Now()

	// The backlog comes in order, so the second run's first record follows all of the first's.
	arrivals := arrivals{seen: map[string]map[uint64]bool{}, last: map[string]stamp{}}
	var old, restarted string
	liveAt := 0
	for n := 1; !arrivals.seen[restarted][1]; n++ {
		m := arrivals.add(t, messages.Next().Payload())
		if m.Time.Before(killed) {
			old = m.Boot
		} else if m.Boot != old {
			restarted = m.Boot
		}
		if liveAt == 0 && m.Time.After(opened) {
			liveAt = n
		}
	}
	t.Logf("the backlog took %v, live data came as message %d, %s", time.Since(opened), liveAt, peakMemory(second))
	if liveAt == 0 || liveAt > day/4 {
		t.Errorf("live data came as message %d", liveAt)
	}
	last := arrivals.last[old]
	t.Logf("%d records up to %v before the kill", len(arrivals.seen[old]), killed.Sub(last.Time))
	if last.Seq < day || uint64(len(arrivals.seen[old])) != last.Seq || killed.Sub(last.Time) > time.Second {
		t.Errorf("the first run's records are not all there; the last is %+v", last)
	}
	for uint64(len(arrivals.seen[restarted])) < arrivals.last[restarted].Seq {
		arrivals.add(t, messages.Next().Payload())
	}
	var summary struct {
		Cycles int
		MQTT   struct{ Spooled, Lost int }
	}
	stdout := second.stop()
	if err := json.Unmarshal([]byte(stdout), &summary); err != nil || summary.MQTT.Spooled+summary.MQTT.Lost > 0 {
		t.Fatalf("summary %s (%v)", stdout, err)
	}
	for len(arrivals.seen[restarted]) < summary.Cycles {
		arrivals.add(t, messages.Next().Payload())
	}
}

// arrivals are the records that have come, by boot.
type arrivals struct {
	seen map[string]map[uint64]bool
	last map[string]stamp
}

func (a arrivals) add(t *testing.T, payload []byte) (m stamp) {
	if err := json.Unmarshal(payload, &m); err != nil {
		t.Fatalf("%s: %v", payload, err)
	}
	if a.seen[m.Boot] == nil {
		a.seen[m.Boot] = map[uint64]bool{}
	}
	a.seen[m.Boot][m.Seq] = true
	if m.Seq > a.last[m.Boot].Seq {
		a.last[m.Boot] = m
	}
	return m
}

func peakMemory(p *process) []byte {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	return regexp.MustCompile(`VmHWM.*`).Find(status)
}

func testCommands(t *testing.T, stoker string) {
	const secret, topic = "s3cret-w0rd", "stoker/line1/command"
	broker, ca, stateDir := testenv.NewMosquitto(t), testenv.NewAuthority(t), t.TempDir()
	host, client := broker.Listen(ca.Listener(), broker.Account("line1", secret)), ca.Issue("line1")
	site := writeMQTTSite(t, fmt.Sprintf("broker = 'mqtts://%s'\nusername = 'line1'\npassword_file = 'password'\nca_file = %q\ncert_file = %q\nkey_file = %q",
		host, ca.CertFile, client.CertFile, client.KeyFile), `allow = ["setpoint"]`)
	if err := os.WriteFile(filepath.Join(filepath.Dir(site), "password"), []byte(secret+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	setpoint := func(id string, value int) string {
		return fmt.Sprintf(`{"id":%q,"expires":%q,"action":"setpoint","name":"steam","value":%d}`, id, time.Now().Add(4*time.Minute).Format(time.RFC3339), value)
	}
	broker.Start()
	broker.Publish(topic, setpoint("left", 90), true)
	replies, everything := broker.Subscribe("stoker/line1/reply"), broker.Subscribe("stoker/line1/#")
	expect := func(want string) {
		t.Helper()
		if got := string(replies.Next().Payload()); !strings.Contains(got, want) {
			t.Fatalf("reply %s, want %s", got, want)
		}
	}

	for _, outcome := range []string{`"accepted":true`, `"accepted":false,"reason":"it is a repeat`} {
		gateway := startProcess(t, stoker, "run", site, "--speed", "200", "--listen", "off", "--state-dir", stateDir, "--json")
		expect(`"id":"left","accepted":false,"reason":"it was retained`)
		gateway.await("it was retained")
		broker.Publish(topic, setpoint("new", 97), false)
		expect(`"id":"new",` + outcome)
		for m, n := (telemetryMessage{}), 0; m.Values["steam_setpoint"] != 97; n++ {
			payload := everything.Next().Payload()
			if err := json.Unmarshal(payload, &m); err != nil || n > 5000 || strings.Contains(string(payload), secret) {
				t.Fatalf("message %d is %s (%v)", n, payload, err)
			}
		}
		gateway.stop()
		if gateway.hasSaid(secret) {
			t.Error("the password is in the log")
		}
	}
	audit, err := os.ReadFile(filepath.Join(stateDir, "audit.jsonl"))
	if strings.Count(string(audit), "it was retained") != 2 || strings.Count(string(audit), `"accepted"`) != 1 {
		t.Errorf("audit log (%v):\n%s", err, audit)
	}
}
