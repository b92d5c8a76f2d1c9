package cycle

import (
	"strings"
	"testing"
)

func TestATextIsSteadyEnoughToRead(t *testing.T) {
	r := strings.Repeat
	for name, c := range map[string]struct{ given, want string }{ // a letter is a second, and a dot nothing
		"a blip":            {"aaaa" + r(".", 9) + "aaaa", r(".", 17)},
		"it comes and goes": {r("a", 6) + r(".", 21), "...." + r("a", 21) + ".."},
		"it chatters":       {r("a.", 20), r(".", 16) + r("a", 24)},
		"two by turns":      {r("a", 5) + r("bbba", 5), "...." + r("a", 21)},
		"another follows":   {r("a", 5) + r("b", 6), "....aaaaabb"},
	} {
		var text steadyText
		got := ""
		for _, now := range c.given {
			text.follow(strings.Trim(string(now), "."), 1)
			got += (text.shown + ".")[:1]
		}
		if got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", name, got, c.want)
		}
	}
}
