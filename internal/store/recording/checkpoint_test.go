package recording_test

import (
	"slices"
	"strings"
	"testing"

	"stoker/internal/cycle"
	"stoker/internal/store/recording"
)

// Each sample is the last file of a simulated run in auto, whose first files
// have made way. That of a released version is never to be made again.

func TestAFileWithAVersionOneCheckpointReplaysFromItsMemoryAndSaysSo(t *testing.T) {
	const path = "testdata/v1-rotated.rec"
	var exported strings.Builder
	check(t, open(t, path).Export(&exported, recording.Selection{}))
	l := line{t: t, site: builtin(t, "sludge")}
	s, rows := l.replay(path), strings.Count(exported.String(), "\n")-1
	if rows != 60 || s.Cycles != 60 || s.SecondsIn["shadow"] != 60 || s.Identical || len(events(s, "inexact")) != 1 {
		t.Errorf("%d rows: %+v", rows, s)
	}
	const want = "the checkpoint is of an older stoker, which alone can use it, so the replay cannot be exact: it goes on in shadow, from the saved observer"
	if !slices.Contains(s.Notes, want) {
		t.Errorf("the notes are %q", s.Notes)
	}
}

// The samples ran mpc, decoupling in fixed point with a test signal, and nox.
func TestVersionTwoCheckpointsStayUsable(t *testing.T) {
	for _, plant := range []string{"grate", "fluidbed", "sludge"} {
		l := line{t: t, site: builtin(t, plant)}
		s := l.replay("testdata/checkpoint2-" + plant + ".rec")
		if s.SecondsIn["auto"] != 60 || len(events(s, "inexact"))+len(events(s, "parted")) > 0 {
			t.Errorf("%s: %v in the modes, after %+v", plant, s.SecondsIn, s.Events)
		}
	}
}

// Later tuning may part from the sample's commands, but must still take up its checkpoint.
func TestTheRecordingOfAVersionTwoSiteStaysUsable(t *testing.T) {
	const path = "testdata/site2.rec"
	var exported strings.Builder
	check(t, open(t, path).Export(&exported, recording.Selection{Columns: []string{"steam", "bed_depth", "air_3_command"}}))
	l := line{t: t, site: versionTwo(t)}
	s, rows := l.replay(path), strings.Count(exported.String(), "\n")-1
	if rows != 30 || s.Cycles != 30 || strings.Contains(exported.String(), ",,") || len(events(s, "inexact")) > 0 {
		t.Errorf("%+v after\n%s", s, &exported)
	}
}

func TestACheckpointThatDoesNotFitTheSiteIsNamedAndLeftOut(t *testing.T) {
	l := line{t: t, site: builtin(t, "sludge")}
	l.site.Control.Arith = cycle.Fixed
	s := l.replay("testdata/checkpoint2-sludge.rec")
	if notes := strings.Join(s.Notes, "\n"); s.SecondsIn["shadow"] != 60 || !strings.Contains(notes, "does not fit (nox: o2: integral: its value is another kind of value)") {
		t.Errorf("%v in the modes; %s", s.SecondsIn, notes)
	}
}
