package image

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
)

var seed = flag.Uint64("seed", 1, "chooses the moments of the power cuts")

func TestMistakesAreWrittenBackAndNothingIsDriven(t *testing.T) {
	t.Parallel()
	c, r := flash(t), startRig(t)
	c.save(t, "stoker/site.toml", notepad(strings.Replace(r.site, "throughput = 20", "througput = 20", 1)))
	c.save(t, "stoker/network.txt", notepad("hostname = line1\naddress = 10.0.2.15\n"))
	c.save(t, "stoker/panel.token", notepad("short\n"))
	m := newVirtual(t, c, r.port)
	m.powerOn(t)
	until(t, "the check", func() bool { return strings.Contains(m.sh(t, "systemctl is-active stoker || true"), "failed") })
	t.Log(c.status())
	expect(t, c.status(), "design.throughput: missing", "network.txt: line 2", "panel.token: must be 16", ssh.FingerprintSHA256(m.hostKey), "every update is refused")
	if n := r.connections.Load(); n > 0 {
		t.Errorf("the plant had %d connections", n)
	}

	expect(t, m.refuses(t, "touch /usr/bin/x"), "Read-only")
	expect(t, m.sh(t, "uname -v"), "PREEMPT_RT")
	if size, _ := strconv.Atoi(m.sh(t, "df -B1 --output=size /var | tail -1")); size < cardSize*3/4 {
		t.Errorf("the data partition has %d bytes", size)
	}
	if hashes := m.sh(t, "cut -d: -f2 /etc/passwd /etc/shadow | grep -vx '[x*!]\\+' || true; cut -d: -f2 /etc/passwd /etc/shadow | grep -c '^$' || true"); hashes != "0" {
		t.Errorf("passwords, and the count of accounts open to all: %s", hashes)
	}
	if _, err := m.dial(ssh.Password("")); err == nil {
		t.Error("root logged in without a key")
	}

	// The commissioning page's commands mend the site, with no restart of the gateway.
	m.upload(t, writeTemp(t, r.site), "/tmp/site.toml")
	m.sh(t, "cd /tmp && sudo install -m 644 site.toml /etc/stoker/ && sudo -u stoker stoker check /etc/stoker/site.toml --probe && sudo systemctl enable --now stoker")
	m.awaitCycles(t)
	expect(t, c.status(), "no mistakes")
	if r.connections.Load() == 0 {
		t.Error("the plant had no connection")
	}

	other := newVirtual(t, flash(t), r.port)
	identity := m.sh(t, "cat /etc/machine-id")
	m.cutPower()
	other.powerOn(t)
	if other.sh(t, "cat /etc/machine-id") == identity || ssh.FingerprintSHA256(other.hostKey) == ssh.FingerprintSHA256(m.hostKey) {
		t.Error("two gateways share their identity")
	}
	until(t, "status.txt", func() bool { return strings.Contains(other.status(), "There is no site.toml.") })
}

// life is one gateway at one furnace, through all that may happen to it.
type life struct {
	*machine
	owner  signer
	update string // a sound one
	rows   int    // of the recording, when it was last read

	booting, installing time.Duration // as last measured, for the power cuts
}

const bundlePath = "/var/tmp/update.raucb"

func TestLifeOfAGateway(t *testing.T) {
	t.Parallel()
	c, r := flash(t), startRig(t)
	l := &life{machine: newVirtual(t, c, r.port), owner: newSigner(t)}
	l.update = l.owner.bundle(t, "second", "")
	cert, err := os.ReadFile(l.owner.cert)
	must(t, err)
	c.save(t, "stoker/Site.toml.txt", powerShell(r.site))
	c.save(t, "stoker/network.txt", notepad("hostname = line1\naddress = 10.0.2.15/255.255.255.0\ngateway = 10.0.2.2\n"))
	c.save(t, "stoker/panel.token", powerShell(token+"\n"))
	c.save(t, "stoker/update.crt", notepad(string(cert)))

	for _, step := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"first boot", l.firstBoot},
		{"false updates", l.falseUpdates},
		{"update", l.soundUpdate},
		{"failing update", l.failingUpdate},
		{"update that cannot boot", l.updateThatCannotBoot},
		{"frozen controller", l.frozenController},
		{"frozen kernel", l.frozenKernel},
		{"power cuts", l.powerCuts},
		{"rollback", l.rollback},
	} {
		if !t.Run(step.name, step.run) {
			l.hangUp()
			if client, err := l.dial(ssh.PublicKeys(l.key)); err == nil {
				t.Log(try(client, "stoker-gateway status; journalctl -n 40", nil))
			} else {
				return
			}
		}
	}
}

func (l *life) boot(t *testing.T) {
	start := time.Now()
	l.powerOn(t)
	l.awaitCycles(t)
	l.booting = time.Since(start)
}

func (l *life) firstBoot(t *testing.T) {
	start := time.Now()
	l.boot(t)
	l.awaitAuto(t)
	t.Logf("cycling after %.0f s, and in auto after %.0f s\n%s", l.booting.Seconds(), time.Since(start).Seconds(), l.sh(t, "stoker-gateway status"))
	expect(t, l.status(), "no mistakes", "line1.local", "has 10.0.2.15/24")
	if log := l.sh(t, "journalctl -u stoker"); strings.Contains(log, "cycles may be late") {
		t.Errorf("real-time priority or locked memory was refused:\n%s", log)
	}

	command := fmt.Sprintf(`{"action":"setpoint","name":"steam","value":%v}`, steamAsked)
	if status, _ := l.panel(t, http.MethodPost, "/api/command", "not-the-token-at-all", command); status != http.StatusUnauthorized {
		t.Errorf("a wrong token got %d", status)
	}
	if status, answer := l.panel(t, http.MethodPost, "/api/command", token, command); status != http.StatusOK {
		t.Fatalf("the token got %d: %s", status, answer)
	}
	l.rows = l.stored(t, 0)
}

// undisturbed fails if the controller was restarted meanwhile.
func (l *life) undisturbed(t *testing.T, meanwhile func()) {
	t.Helper()
	before := l.awaitAuto(t)
	meanwhile()
	if after := l.awaitAuto(t); after.Boot != before.Boot {
		t.Error("the controller was restarted")
	}
}

func (l *life) falseUpdates(t *testing.T) {
	l.undisturbed(t, func() {
		for name, bundle := range map[string]string{"unsigned": unsigned(t, l.update), "another's": newSigner(t).bundle(t, "foreign", ""), "tampered": tampered(t, l.update)} {
			l.upload(t, bundle, bundlePath)
			refusal := l.refuses(t, "stoker-gateway update --now "+bundlePath)
			t.Logf("%s: %s", name, refusal)
			expect(t, refusal, "was not installed", "damaged")
			if status := l.sh(t, "stoker-gateway status"); strings.Contains(status, "update waits") {
				t.Errorf("%s: %s", name, status)
			}
		}
	})
}

// restarts expects that a command leads to these starts, and then to auto with all stored data.
func (l *life) restarts(t *testing.T, command string, want ...string) {
	t.Helper()
	before := len(l.starts())
	client := l.login(t)
	go try(client, command, nil) // its end may never arrive
	l.awaitStarts(t, before+len(want))
	l.rows = l.stored(t, l.rows)
	if got := l.starts()[before:]; !slices.Equal(got, want) {
		t.Errorf("started %q, want %q", got, want)
	}
}

// settled waits for the end of a trial, and returns the status.
func (l *life) settled(t *testing.T) (status string) {
	t.Helper()
	until(t, "the confirmation", func() bool {
		status = l.sh(t, "stoker-gateway status")
		return !strings.Contains(status, "not yet confirmed")
	})
	return status
}

func (l *life) soundUpdate(t *testing.T) {
	l.undisturbed(t, func() {
		l.upload(t, l.update, bundlePath)
		start := time.Now()
		output := l.sh(t, "stoker-gateway update "+bundlePath)
		l.installing = time.Since(start)
		t.Logf("installed in %.0f s\n%s", l.installing.Seconds(), output)
		expect(t, output, "does not restart")
		expect(t, l.sh(t, "stoker-gateway restart"), "does not restart")
	})
	l.restarts(t, "stoker-gateway restart --now", "B on trial")
	expect(t, l.settled(t), "Version second runs from slot B")
	until(t, "the confirmation on the card", func() bool { return strings.Contains(l.status(), "slot B.\r\n  Ports") })
}

// This stoker passes its check, controls and records for a while, and then gives up.
func (l *life) failingUpdate(t *testing.T) {
	const failing = `mv usr/bin/stoker usr/bin/stoker.real
		printf '#!/bin/sh\n[ "$1" != run ] || { unset WATCHDOG_PID; timeout 50 stoker.real "$@"; exit 2; }\nexec stoker.real "$@"\n' >usr/bin/stoker
		chmod +x usr/bin/stoker
		echo NotifyAccess=all >>etc/systemd/system/stoker.service.d/gateway.conf`
	l.upload(t, l.owner.bundle(t, "failing", failing), bundlePath)
	l.restarts(t, "stoker-gateway update --now "+bundlePath, "A on trial", "B")
	t.Log(l.status())
	expect(t, l.status(), "Version second runs from slot B", "rolled back: stoker failed")
}

func (l *life) updateThatCannotBoot(t *testing.T) {
	l.upload(t, l.owner.bundle(t, "unbootable", "rm usr/lib/gateway/init"), bundlePath)
	l.restarts(t, "stoker-gateway update --now "+bundlePath, "A on trial", "A on trial", "A on trial", "B")
	expect(t, l.status(), "Version second runs from slot B", "rolled back: it could not be started")
}

func (l *life) slot() string { return l.starts()[len(l.starts())-1][:1] }

func (l *life) frozenController(t *testing.T) {
	l.restarts(t, "pkill -STOP -x stoker", l.slot())
	expect(t, l.sh(t, "journalctl -b -1 -u stoker"), "Watchdog timeout")
}

// A kernel that stays in its panic can be reset only by the hardware.
func (l *life) frozenKernel(t *testing.T) {
	l.restarts(t, "echo 0 >/proc/sys/kernel/panic; echo c >/proc/sysrq-trigger", l.slot())
}

func (l *life) powerCuts(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	l.upload(t, l.update, bundlePath)
	update := func(flags string) { go try(l.login(t), "stoker-gateway update "+flags+" "+bundlePath, nil) }
	for cut := range 10 {
		var phase string
		var span time.Duration
		switch cut % 4 {
		case 0:
			phase, span = "writing an update", l.installing
			update("")
		case 1:
			phase, span = "control", time.Minute
		case 2:
			phase, span = "the trial of an update", l.booting+time.Minute
			starts := len(l.starts())
			update("--now")
			l.awaitStarts(t, starts+1)
		case 3:
			phase, span = "a restart", l.booting
			go try(l.login(t), "stoker-gateway restart --now", nil)
		}
		after := time.Duration(random.Float64() * float64(span))
		time.Sleep(after)
		l.cutPower()
		l.boot(t)
		l.rows = l.stored(t, l.rows)
		start := l.starts()[len(l.starts())-1]
		expect(t, l.settled(t), "Version second")
		t.Logf("cut %d, %.0f of %.0f s into %s: started %s, and %d rows open", cut+1, after.Seconds(), span.Seconds(), phase, start, l.rows)
	}
}

func (l *life) rollback(t *testing.T) {
	from := l.slot()
	to := map[string]string{"A": "B", "B": "A"}[from]
	l.upload(t, l.owner.bundle(t, "third", ""), bundlePath)
	l.restarts(t, "stoker-gateway update --now "+bundlePath, to+" on trial")
	expect(t, l.settled(t), "Version third")
	l.restarts(t, "stoker-gateway rollback --now", from+" on trial")
	expect(t, l.settled(t), "runs from slot "+from)
}
