package gateway

import (
	"errors"
	"fmt"
	"testing"
	"time"
)

// running plays a stoker that has cycled since a moment, up to now or to a later one.
func (f *fake) running(status string, first, last time.Duration) string {
	return fmt.Sprintf("ActiveState=active\nMainPID=7\nStatusText=%s\nActiveEnterTimestampMonotonic=%d\nWatchdogTimestampMonotonic=%d",
		status, first.Microseconds(), min(f.now, last).Microseconds())
}

// update installs as RAUC does: it marks the slot bad, writes it, and makes it the primary one.
func (f *fake) update(now bool) error {
	f.write(keyringPath, "a certificate")
	f.write("/bundle", "")
	f.rauc = func() (string, error) {
		slot := otherSlot(f.runningSlot())
		return "", errors.Join(f.Bootloader("set-state", slot, "bad"), f.Bootloader("set-primary", slot, ""))
	}
	return f.Update(f.path("/bundle"), now)
}

func onTrial(t *testing.T) *fake {
	f := newFake(t)
	f.must(f.update(false))
	f.boot("B")
	f.reboots = 0
	return f
}

func TestAnUpdateRestartsNoControllerInControlUnlessAsked(t *testing.T) {
	for _, c := range []struct {
		unit     string
		restarts bool
	}{
		{"ActiveState=active\nMainPID=7\nStatusText=auto: ", false},
		{"ActiveState=active\nMainPID=7\nStatusText=manual: operator", false},
		{"ActiveState=active\nMainPID=7\nStatusText=safe: low_temp", false},
		{"ActiveState=activating\nMainPID=7\nStatusText=", false},
		{"", false},
		{"ActiveState=active\nMainPID=7\nStatusText=shadow: not_enabled", true},
		{"ActiveState=failed\nMainPID=0\nStatusText=auto: ", true},
	} {
		f := newFake(t)
		f.stoker = func() string { return c.unit }
		f.must(f.update(false))
		f.expectState("A trial 3")
		if restarted := f.reboots > 0; restarted != c.restarts {
			t.Errorf("%q: restarted: %v", c.unit, restarted)
		}
		f.reboots = 0
		if f.must(f.update(true)); f.reboots != 1 {
			t.Errorf("%q: --now restarted %d times", c.unit, f.reboots)
		}
	}
}

func TestARefusedUpdateSaysWhy(t *testing.T) {
	f := newFake(t)
	f.write("/bundle", "")
	f.expect(f.Update(f.path("/bundle"), true).Error(), "update.crt")
	f.write(keyringPath, "a certificate")
	f.expect(f.Update(f.path("/nothing"), true).Error(), "no such file")
	f.rauc = func() (string, error) {
		return " 20% Verifying signature failed.\nLastError: signature verification failed: self-signed certificate\nInstalling failed", errors.New("exit status 1")
	}
	f.expect(f.Update(f.path("/bundle"), true).Error(), "not signed with the key", "self-signed")
	if f.expectState("A empty 0"); f.reboots > 0 {
		t.Error("it restarted")
	}
}

func TestTheOnlyConfirmedSlotIsNeverOverwritten(t *testing.T) {
	f := onTrial(t)
	f.expect(f.update(true).Error(), "still on trial")
	f.expect(f.Bootloader("set-state", "A", "bad").Error(), "only one known to work")
	f.boot("A")
	f.expect(f.Bootloader("set-state", "B", "good").Error(), "not running")
	f.expectState("A trial 3")
}

func TestATrialEndsByWhatStokerDoes(t *testing.T) {
	const never = time.Hour
	for name, c := range map[string]struct {
		stoker  func(f *fake) string
		ssh     string
		endsAt  time.Duration
		failure string
	}{
		"cycles":             {func(f *fake) string { return f.running("auto: ", 20*time.Second, never) }, "active", 80 * time.Second, ""},
		"cycles in shadow":   {func(f *fake) string { return f.running("shadow: ", 0, never) }, "active", time.Minute, ""},
		"stops cycling":      {func(f *fake) string { return f.running("shadow: ", 0, 59*time.Second) }, "active", 10 * time.Minute, "minute of cycles"},
		"keeps crashing":     {func(f *fake) string { return f.running("shadow: ", f.now.Truncate(30*time.Second), never) }, "active", 10 * time.Minute, "minute of cycles"},
		"refuses the site":   {func(*fake) string { return "ActiveState=failed\nMainPID=0" }, "active", 0, "had said: site.toml:3"},
		"is never started":   {func(*fake) string { return "ActiveState=inactive\nMainPID=0" }, "active", 10 * time.Minute, "minute of cycles"},
		"controls, then not": {func(f *fake) string { return f.running([]string{"auto: ", "shadow: "}[f.now/never], 0, never) }, "failed", never, "SSH"},
	} {
		t.Run(name, func(t *testing.T) {
			f := onTrial(t)
			f.write(verdictPath, "site.toml:3: unknown key")
			f.stoker, f.ssh = func() string { return c.stoker(f) }, c.ssh
			if f.must(f.Confirm()); f.now != c.endsAt || (f.reboots == 1) != (c.failure != "") {
				t.Errorf("it ended at %v with %d restarts", f.now, f.reboots)
			}
			if c.failure == "" {
				f.expectState("B good 0")
				return
			}
			f.expectState("A failed 0")
			f.boot("A")
			f.expect(f.report(), "rolled back", c.failure)
		})
	}
}

func TestRollback(t *testing.T) {
	f := newFake(t)
	f.expect(f.Rollback(true).Error(), "no earlier system")

	f = onTrial(t)
	f.boot("A")
	if f.must(f.Rollback(true)); f.reboots > 0 {
		t.Error("withdrawing an update that waits restarted the gateway")
	}
	f.expectState("A empty 0")

	f = onTrial(t)
	f.must(f.Bootloader("set-state", "B", "good"))
	f.stoker = func() string { return f.running("auto: ", 0, 0) }
	f.expect(f.Rollback(false).Error(), "stoker is in auto, so nothing was changed")
	f.expectState("B good 0")
	if f.must(f.Rollback(true)); f.reboots != 1 {
		t.Error("it did not restart")
	}
	f.expectState("B trial 3")

	f = onTrial(t)
	if f.must(f.Rollback(false)); f.reboots != 1 {
		t.Error("it did not leave the slot on trial")
	}
	f.expectState("A empty 0")
}
