package cycle_test

import (
	"testing"
	"time"

	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/study/replay"
	"stoker/internal/testenv"
)

func TestStationsReplayBitForBitAcrossARestart(t *testing.T) {
	s, err := site.Load(testenv.SiteFile(t, "largest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	script := map[uint64]cycle.Request{
		700: {Action: cycle.ActuatorManual, Name: "Stößel 2"}, 710: {Action: cycle.SetManual, Name: "Stößel 2", Value: 10},
		720: {Action: cycle.SetBias, Name: "1HLA04 CF001", Value: -700}, 730: {Action: cycle.ActuatorManual, Name: "1HLB01 CF001"},
		800: {Action: cycle.ActuatorAuto, Name: "1HLB01 CF001"},
	}
	l, now := newLine(t, s.Control), time.Date(2026, 3, 29, 0, 0, 0, 0, time.UTC)
	settings := recording.Settings{Dir: t.TempDir(), Size: 1 << 30, Flush: time.Hour}
	var memory cycle.Memory
	for range 2 {
		l.Controller = newLine(t, s.Control).Controller
		recorder := recording.NewRecorder(settings, s.Run("test", l.backend), l.Controller)
		l.Restore(memory)
		recorder.Restored(memory)
		for n := range uint64(900) {
			in := l.in
			if request, due := script[n]; due {
				in.Requests = []cycle.Request{request}
			}
			l.run(1, in.Requests...)
			now = now.Add(time.Second)
			recorder.Add(now, in, l.record)
			if err := recorder.Write(); err != nil {
				t.Fatal(err)
			}
		}
		if err := recorder.Close(); err != nil {
			t.Fatal(err)
		}
		l.Remember(&memory)
		script = nil
	}
	if got := l.command("Stößel 2"); !got.Write || len(memory.Stations) != 2 || got.Value != memory.Stations[0].Target || got.Value > 15 {
		t.Fatalf("after the restart: %+v, with %+v", got, memory.Stations)
	}
	recorded, err := recording.Open(settings.Dir)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := replay.Recording(recorded, replay.Options{Site: s, Stoker: "test"})
	if err != nil || !summary.Identical || summary.Runs != 2 || summary.Cycles != 1800 {
		t.Fatalf("%+v: %v", summary, err)
	}
}
