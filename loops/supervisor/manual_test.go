package supervisor

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the manual's table of failsafes")

var actionTexts = []struct {
	action
	text string
}{
	{trip, "safe, latched"}, {handBack, "shadow"}, {fallBack, "fallback"}, {blockFeed, "feed 0"}, {cutFuel, "fuel halved"},
	{holdLoad, "load may not rise"}, {moreAir, "air opens"}, {ratioAir, "air follows fuel"}, {holdAir, "air may not rise"},
	{stopBurner, "burner off"}, {pauseTest | lacksFuel, "a test signal pauses"}, {track, "heartbeat stops, commands follow the positions"},
}

func failsafeTable() string {
	var b strings.Builder
	b.WriteString("| Alarm | Severity | Cause | After | Action | Clears when |\n|-|-|-|-|-|-|\n")
	for _, f := range failsafes {
		name, after, clears := f.name, "at once", f.clears
		if f.scope >= eachSensor {
			name += ".NAME"
		}
		if f.delay == afterCoasting {
			after = "`coast`"
		} else if f.delay > 0 {
			after = fmt.Sprint(f.delay, " s")
		}
		if f.release > 0 {
			clears += fmt.Sprint(", after ", f.release, " s")
		}
		severity := f.severity.String()
		if f.silent {
			severity = "not raised"
		}
		var actions []string
		for _, a := range actionTexts {
			if f.action&a.action != 0 {
				actions = append(actions, a.text)
			}
		}
		if actions == nil {
			actions = []string{"alarm only"}
		}
		fmt.Fprintf(&b, "| `%s` | %s | %s | %s | %s | %s |\n", name, severity,
			strings.ReplaceAll(f.cause, "%s", "NAME"), after, strings.Join(actions, ", "), clears)
	}
	return b.String()
}

func TestManualPrintsTheFailsafes(t *testing.T) {
	const path = "../../docs/safety.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(string(page), "| Alarm | Severity |")
	_, after, _ := strings.Cut(rest, "\n\n")
	want := before + failsafeTable() + "\n" + after
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("the table in docs/safety.md is out of date: run go test ./loops/supervisor -update")
	}
}
