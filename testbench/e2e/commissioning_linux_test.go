package e2e

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/tune"
	"stoker/internal/testenv"
)

// step is what the test expects of one command of the commissioning page, and what the engineer does after it.
type step struct {
	starts string // the command's first words
	says   string // in its output: a regular expression, or plain text if it stays
	stays  bool   // it runs until it is stopped
	then   func(e *engineer)
}

// steps has one entry for each of the page's commands, in the page's order.
var steps = []step{
	{starts: "stoker init grate"},
	{starts: "stoker check site.toml", says: "no mistakes"},
	{starts: "stoker design", says: "is sound", then: wrote("design.html")},

	{starts: "stoker sim", says: `Steam error`},
	{starts: "stoker sim", says: `Modes +auto`},
	{starts: "stoker sim", says: `alarm +\S*o2`},
	{starts: "stoker init grate", then: func(e *engineer) { e.uncomment("bench.toml", "listen") }},
	{starts: "stoker rig", says: "listening", stays: true},
	{starts: "stoker check bench.toml", says: `steam .* good`},
	{starts: "stoker run", says: "mode=auto", stays: true, then: (*engineer).leaveTheBench},

	{starts: "sudo install"},
	{starts: "sudo -u stoker stoker check", says: `steam .* good`, then: func(e *engineer) { e.uncomment("site.toml", "token_file") }},

	{starts: "(umask 077;"},
	{starts: "sudo install"},
	{starts: "sudo install"},
	{starts: "sudo systemctl enable", says: "multi-user.target.wants"},
	{starts: "sudo journalctl", says: "mode=shadow", stays: true},
	{starts: "ssh -L", says: "listening on", stays: true, then: (*engineer).watchInShadow},
	{starts: "sudo stoker replay", says: `(?s)Identical.*misfit`},

	{starts: "sudo systemctl stop", then: (*engineer).findThePanelGone},
	{starts: "sudo systemctl start", then: (*engineer).watchInShadow},

	{starts: "sudo stoker export"},
	{starts: "stoker tune", says: "hours of normal operation are too few", then: wrote("tune.html")}, // the service has run for seconds
	{starts: "stoker sim", says: "test_signal"},
	{starts: "stoker tune", says: "The fitted model is better"},
	{starts: "sudo install"},
	{starts: "sudo systemctl restart", then: func(e *engineer) { e.awaitPanel("/api/learning", `"source":"test"`) }},

	{starts: "stoker sim", says: "shadow"},
	{starts: "stoker compare", says: "Better under stoker: steam spread", then: wrote("gain.html")},
}

func commissioningPage(t *testing.T) []instruction {
	page, err := instructionsOf(readFile(t, "../../docs/commissioning.md"))
	if err != nil {
		t.Fatal(err)
	}
	next := 0
	for _, in := range page {
		if in.isSettings {
			continue
		}
		if next == len(steps) || !strings.HasPrefix(in.text, steps[next].starts) {
			t.Fatalf("the page's command %d has no entry in steps: %s", next+1, in.text)
		}
		next++
	}
	if next < len(steps) {
		t.Fatalf("the page has lost its command %q", steps[next].starts)
	}
	return page
}

// TestCommissioning types the page's commands into a shell as they stand, but for the paths, which move to a
// temporary root, the ports and the dates. The programs in testdata/gateway stand in for those that need a booted gateway.
func TestCommissioning(t *testing.T) {
	page := commissioningPage(t)
	if testing.Short() {
		t.Skip("simulates eleven days, in processes that the race detector does not see")
	}
	t.Parallel()
	e, rest := newEngineer(t), steps
	for _, in := range page {
		if in.isSettings {
			e.write("site.toml", e.read("site.toml")+in.text)
			continue
		}
		began := time.Now()
		e.follow(in.text, rest[0])
		t.Logf("%4.1f s  %s", time.Since(began).Seconds(), in.text)
		rest = rest[1:]
	}
}

// engineer follows the page, in a directory of their own and on a gateway that is a temporary root.
type engineer struct {
	t          *testing.T
	home, root string
	env        []string
	ports      map[string]string // free ones, by the page's
	running    []*process
}

func newEngineer(t *testing.T) *engineer {
	for _, program := range []string{"bash", "flock", "socat", "systemctl"} {
		testenv.Need(t, program)
	}
	standIns, err := filepath.Abs("testdata/gateway")
	if err != nil {
		t.Fatal(err)
	}
	e := &engineer{t: t, home: t.TempDir(), root: t.TempDir(), ports: map[string]string{}}
	bin := filepath.Join(e.root, "usr/bin")
	e.env = append(os.Environ(), "GATEWAY_ROOT="+e.root, "LC_ALL=C", "PATH="+standIns+":"+bin+":"+os.Getenv("PATH"))
	for _, dir := range []string{"usr/bin", "etc/stoker", "run"} {
		put(t, filepath.Join(e.root, dir, ".keep"), "")
	}
	put(t, filepath.Join(e.root, "usr/lib/systemd/system/stoker.service"), e.localise(readFile(t, "../../boards/packaging/stoker.service")))
	put(t, filepath.Join(e.root, "usr/lib/sysusers.d/stoker.conf"), readFile(t, "../../boards/packaging/stoker.sysusers"))
	if err := os.Rename(buildStoker(t, runtime.GOARCH), filepath.Join(bin, "stoker")); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		succeed(t, e.shell("systemctl stop stoker"))
		if t.Failed() {
			t.Log("the journal:\n", contents(e.root, "run/stoker.log"))
		}
	})
	return e
}

var (
	absolutePath = regexp.MustCompile(`([ =>]-?)(/[a-z]+)`)
	localPort    = regexp.MustCompile(`(127\.0\.0\.1:|-L )\d+`)
	exampleDates = regexp.MustCompile(`--from \d{4}-\d\d-\d\d(T\S+) --to \d{4}-\d\d-\d\d`)
)

// localise moves a text's paths to the temporary root, its ports to free ones, and its dates to around today.
func (e *engineer) localise(text string) string {
	text = absolutePath.ReplaceAllString(text, "${1}"+e.root+"${2}")
	text = strings.ReplaceAll(text, e.root+"/dev/urandom", "/dev/urandom")
	day := func(ahead int) string { return time.Now().AddDate(0, 0, ahead).Format(time.DateOnly) }
	text = exampleDates.ReplaceAllString(text, "--from "+day(-2)+"${1} --to "+day(2))
	return localPort.ReplaceAllStringFunc(text, func(named string) string { return strings.TrimRight(named, "0123456789") + e.port(named) })
}

func (e *engineer) port(named string) string {
	if e.ports[named] == "" {
		e.ports[named] = strconv.Itoa(testenv.FreePort(e.t))
	}
	return e.ports[named]
}

func (e *engineer) shell(command string) *exec.Cmd {
	cmd := exec.Command("bash", "-e", "-o", "pipefail", "-c", e.localise(command))
	cmd.Dir, cmd.Env = e.home, e.env
	return cmd
}

func (e *engineer) follow(command string, s step) {
	if strings.HasPrefix(command, "stoker sim") || strings.HasPrefix(command, "stoker tune") {
		command = "nice " + command // other tests keep up with a rig meanwhile
	}
	if s.stays {
		p := start(e.t, e.shell("exec "+command))
		p.await(s.says)
		e.running = append(e.running, p)
	} else if said := succeed(e.t, e.shell(command)); !regexp.MustCompile(s.says).MatchString(said) {
		e.t.Fatalf("%s does not say %q:\n%s", command, s.says, said)
	}
	if s.then != nil {
		s.then(e)
	}
}

func (e *engineer) read(name string) string { return readFile(e.t, filepath.Join(e.home, name)) }
func (e *engineer) write(name, text string) { put(e.t, filepath.Join(e.home, name), text) }

// replace edits the first match of a regular expression in a file.
func (e *engineer) replace(name, pattern string, by func(old string) string) {
	text := e.read(name)
	old := regexp.MustCompile("(?m)" + pattern).FindString(text)
	if old == "" {
		e.t.Fatalf("%s has no %s", name, pattern)
	}
	e.write(name, strings.Replace(text, old, by(old), 1))
}

// uncomment takes up the template's own example of a setting.
func (e *engineer) uncomment(name, key string) {
	e.replace(name, "^# "+key+" = .*", func(line string) string { return e.localise(strings.TrimPrefix(line, "# ")) })
}

func wrote(report string) func(*engineer) {
	return func(e *engineer) {
		if !strings.Contains(e.read(report), "</html>") {
			e.t.Errorf("%s is no whole page", report)
		}
	}
}

// leaveTheBench stops the rehearsal, and wires site.toml to the plant, which is another rig in real time.
func (e *engineer) leaveTheBench() {
	rig, gateway := e.running[0], e.running[1]
	rig.await("heartbeat seen")
	gateway.stop()
	rig.stop()

	const wiring, plant = `(?s)^\[buses\..*^\[mqtt\]`, "tcp://127.0.0.1:502"
	start(e.t, e.shell("exec stoker rig --site site.toml --device "+plant)).await("listening")
	wired := succeed(e.t, e.shell("stoker init grate --throughput 20 --board bench --device "+plant))
	e.replace("site.toml", wiring, func(string) string { return regexp.MustCompile("(?m)" + wiring).FindString(wired) })
	e.uncomment("site.toml", "listen")
	e.replace("site.toml", "^# flush = .*", func(string) string { return `flush = "1s"` }) // in place of waiting for days
}

// askPanel goes through the tunnel, with the token. It gives what went wrong in place of an answer.
func (e *engineer) askPanel(path, command string) string {
	method := http.MethodGet
	if command != "" {
		method = http.MethodPost
	}
	request, err := http.NewRequest(method, "http://127.0.0.1:"+e.port("-L 8080")+path, strings.NewReader(command))
	if err != nil {
		e.t.Fatal(err)
	}
	request.Close = true
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(e.read("panel.token")))
	request.Header.Set("Content-Type", "application/json")
	response, err := (&http.Client{Timeout: testenv.Patience}).Do(request)
	if err != nil {
		return "no answer: " + err.Error()
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body) // a part will not have what is looked for
	return string(answer)
}

func (e *engineer) awaitPanel(path, text string) {
	eventually(e.t, fmt.Sprintf("%s in %s", text, path), func() bool { return strings.Contains(e.askPanel(path, ""), text) })
}

// watchInShadow also tries the token, and waits until the disk has enough of the run for tune to read.
func (e *engineer) watchInShadow() {
	e.awaitPanel("/api/state", `"mode":"shadow"`)
	if answer := e.askPanel("/api/command", `{"action":"acknowledge"}`); !strings.Contains(answer, `"accepted":true`) {
		e.t.Errorf("a command with the token gets %s", answer)
	}
	eventually(e.t, "a recording of some cycles", func() bool {
		table, err := recording.ReadTable(filepath.Join(e.root, "var/lib/stoker"), plantdata.Options{Resample: tune.Step})
		return err == nil && len(slices.DeleteFunc(table.Values("steam"), math.IsNaN)) >= 2
	})
}

func (e *engineer) findThePanelGone() {
	if answer := e.askPanel("/healthz", ""); !strings.HasPrefix(answer, "no answer") {
		e.t.Errorf("the stopped service answers %s", answer)
	}
}
