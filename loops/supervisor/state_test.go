package supervisor_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"stoker/internal/cycle/checkpoint"
	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

// supervised is the state of a rig's supervisor.
type supervised struct {
	*looptest.Rig
	others []loops.Strategy
}

func (s supervised) State(c *checkpoint.Codec) { s.Supervisor.State(c, append(s.others, s.Fallback)) }

func TestTheMinimumTimesOutliveACheckpoint(t *testing.T) {
	r, restored := newLayout(t, "on_off"), newLayout(t, "on_off")
	r.Set("TI3", 865)
	r.Run(100)
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{Rig: r})
	if err := checkpoint.Restore(saved, supervised{Rig: restored}); err != nil {
		t.Fatal(err)
	}
	if got := cyclesUntil(restored, 0); got != 200 {
		t.Errorf("out after %d cycles", got)
	}
}

var addresses = regexp.MustCompile(`0x[0-9a-f]+`)

// expectTheSameAfterACheckpoint has a new supervisor take up a rig's checkpoint, and compares all that the two hold a cycle later.
func expectTheSameAfterACheckpoint(t *testing.T, r rig, s *spy) {
	t.Helper()
	twin := *r
	twin.Restart()
	twin.Want(supervisor.Shadow)
	shake(t, &twin)
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{r, []loops.Strategy{s}})
	if err := checkpoint.Restore(saved, supervised{&twin, []loops.Strategy{s}}); err != nil {
		t.Fatal(err)
	}
	if want, got := stepSeenBy(s, r), stepSeenBy(s, &twin); got != want {
		t.Errorf("the strategy saw %s, want %s", got, want)
	}
	r.ExpectAlarm("strategy_failed", false)
	want, got := strings.Fields(r.Picture()), strings.Fields(twin.Picture())
	for i := range min(len(want), len(got)) {
		if want[i] != got[i] && addresses.ReplaceAllString(want[i], "") != addresses.ReplaceAllString(got[i], "") {
			t.Fatalf("restored %v, want %v", got[max(i-3, 0):i+1], want[i])
		}
	}
}

// stepSeenBy runs a cycle, and tells what a strategy has seen of it.
func stepSeenBy(s *spy, r rig) string {
	s.takeOvers, s.shown = 0, &loops.Inputs{}
	r.Run(1)
	return fmt.Sprint(s.takeOvers, s.shown.Setpoints, s.shown.Detuning)
}

func shake(t *testing.T, r rig) {
	if err := play(r, "primary = { size = 3000, hold = 30 }\nAI2_setpoint = { size = 0.5, hold = 14 }"); err != nil {
		t.Fatal(err)
	}
}

func TestACheckpointHoldsAllThatACycleLeaves(t *testing.T) {
	r, s := watched(t, "on_off")
	shake(t, r)
	for _, event := range []func(){
		func() {
			r.StartFrom(0, 50)
			r.Retarget(0, 55, 3000)
			r.Diagnostics.ModelInUse, r.Diagnostics.BedDepth = true, 1.1
			s.order(r, values{"ram": 45})
			alternate(r, 10, 64, func(sign float64) { swinging(r, 9.5)(sign); r.Now.Estimate.Innovation[0] = 1 + sign })
		},
		func() { put(r, values{"TI3": 865, "AI2": 13}); r.Diagnostics.BedDepth = 1; r.Wait(200) },
		func() { r.Set("TI3", 875); r.Wait(100) },
		func() { upset(r, "AI2", 2, 20, 20); r.Set("AI2", 5) },
		func() { r.Diagnostics.Diverged = true; r.Run(1); mend(r); r.Wait(10) },
		func() { r.Diagnostics.DraughtLimit = true; r.Wait(10); r.Move("secondary", 20000) },
		func() { mend(r); stopFeed(r, 30) },
		func() { r.Wait(60) },
		func() { enter(r, supervisor.Manual); r.SetManual(r.Furnace.Actuator("grate"), 10) },
		func() { enter(r, supervisor.Shadow); r.Move("ram", 20); r.Wait(10) },
		func() { enter(r, supervisor.Auto); enter(r, supervisor.Safe) },
	} {
		event()
		expectTheSameAfterACheckpoint(t, r, s)
	}
}

// The checkpoints that were stored before this alarm existed lack it.
func TestACheckpointListsAnAddedAlarmOnlyWhileItShows(t *testing.T) {
	r, s := watched(t, "on_off")
	shake(t, r)
	for _, refuses := range []bool{false, true} {
		r.Diagnostics.BrokerRefuses = refuses
		r.Wait(10)
		saved, _ := new(checkpoint.Codec).Save(nil, supervised{r, []loops.Strategy{s}})
		if listed := strings.Contains(string(saved), "broker_refuses"); listed != refuses {
			t.Errorf("listed: %v, with the alarm: %v", listed, refuses)
		}
		expectTheSameAfterACheckpoint(t, r, s)
	}
}

func TestACheckpointYieldsToAnEditedSetpoint(t *testing.T) {
	r, edited := newLayout(t, "on_off"), newLayout(t, "on_off")
	edited.Furnace.Setpoints[0].Value = 60
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{Rig: r})
	if checkpoint.Restore(saved, supervised{Rig: edited}) == nil {
		t.Error("it was restored")
	}
}

func TestACheckpointOfATransferHasTheStrategyTakeOver(t *testing.T) {
	r := steady(t, "grate")
	enter(r, supervisor.Manual)
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{Rig: r})
	enter(r, supervisor.Auto)
	if err := checkpoint.Restore(saved, supervised{Rig: r}); err != nil || r.Running() {
		t.Errorf("a strategy is running, or %v", err)
	}
}

func TestACheckpointWithAnUnknownModeOrStrategyIsRefused(t *testing.T) {
	const unknown = supervisor.Safe + 1
	for name, spoil := range map[string]func(*supervised){
		"wanted":   func(s *supervised) { s.Want(unknown) },
		"mode":     func(s *supervised) { s.SetMode(unknown) },
		"strategy": func(s *supervised) { s.others = []loops.Strategy{&spy{}} },
	} {
		s := supervised{Rig: steady(t, "grate")}
		spoil(&s)
		saved, _ := new(checkpoint.Codec).Save(nil, s)
		if err := checkpoint.Restore(saved, supervised{Rig: steady(t, "grate")}); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestACheckpointIsRefusedForAnotherKindOfBurner(t *testing.T) {
	r := steady(t, "on_off")
	saved, _ := new(checkpoint.Codec).Save(nil, supervised{Rig: r})
	r.Furnace.Actuators[r.Furnace.Actuator("lance")].OnOff = false
	r.Restart()
	if checkpoint.Restore(saved, supervised{Rig: r}) == nil {
		t.Error("it was restored")
	}
}
