package supervisor

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the manual's tables of failsafes")

var actionTexts = []struct {
	action
	text string
}{
	{trip, "safe, latched"}, {handBack, "shadow"}, {fallBack, "fallback"}, {blockFeed, "feed 0"}, {cutFuel, "fuel halved"},
	{holdLoad, "load may not rise"}, {moreAir, "air opens"}, {ratioAir, "air follows fuel"}, {holdAir, "air may not rise"},
	{stopBurner, "burner off"}, {track, "heartbeat stops, commands follow the positions"},
}

// The manual has one table of the failsafes that act on the control, and one of those that only raise an alarm.
const (
	actingHead = "| Alarm | Severity | Cause | Action | Clears when |\n|-|-|-|-|-|\n"
	alarmsHead = "| Alarm | Severity | Cause | Clears when |\n|-|-|-|-|\n"
)

func failsafeRow(f *failsafe) (head, row string) {
	name, severity, cause, clears := f.name, f.severity.String(), strings.ReplaceAll(f.cause, "%s", "NAME"), f.clears
	if f.scope >= eachSensor {
		name += ".NAME"
	}
	if f.silent {
		severity = "silent"
	}
	if f.delay == afterCoasting {
		cause += " (`coast`)"
	} else if f.delay > 0 {
		cause += fmt.Sprint(" (", f.delay, " s)")
	}
	if f.release > 0 {
		clears += fmt.Sprint(" (", f.release, " s)")
	}
	var actions []string
	for _, a := range actionTexts {
		if f.action&a.action != 0 {
			actions = append(actions, a.text)
		}
	}
	if actions == nil {
		return alarmsHead, fmt.Sprintf("| `%s` | %s | %s | %s |\n", name, severity, cause, clears)
	}
	return actingHead, fmt.Sprintf("| `%s` | %s | %s | %s | %s |\n", name, severity, cause, strings.Join(actions, ", "), clears)
}

func TestManualPrintsTheFailsafes(t *testing.T) {
	const path = "../../docs/safety.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	tables := map[string]string{}
	for i := range failsafes {
		head, row := failsafeRow(&failsafes[i])
		tables[head] += row
	}
	want := string(page)
	for head, rows := range tables {
		before, rest, found := strings.Cut(want, head)
		if !found {
			t.Fatalf("docs/safety.md lacks the table\n%s", head)
		}
		_, after, _ := strings.Cut(rest, "\n\n")
		want = before + head + rows + "\n" + after
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("the tables in docs/safety.md are out of date: run go test ./loops/supervisor -update")
	}
}
