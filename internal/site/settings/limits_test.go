package settings_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

func manyKeys(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "[t%d]\nk%d = 1\n", i, i)
	}
	return text.String()
}

func TestWhatWouldBeSlowIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		manyKeys(13_000):                       "f:25001: the file has more keys than the limit of 25000",
		strings.Repeat("a.", 10_000) + "a = 1": "limit of 256 bytes",
		"a = " + strings.Repeat("[", 5000) + strings.Repeat("]", 5000): "limit of 256 bytes",
		"a = [" + strings.Repeat("{},", 30_000) + "]":                  "limit of 25000",
	} {
		if _, err := settings.Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func TestMistakesAreCapped(t *testing.T) {
	file := parse(t, "a = '"+strings.Repeat("é", 100_000)+"'\n"+manyKeys(2000))
	file.Root().Float("a", 0, 1)
	mistakes, _ := errors.AsType[settings.Mistakes](file.Err())
	if len(mistakes) != 51 || mistakes.Count() != 2001 || mistakes[49].Key != "t48" || mistakes[50].Error() != "f: and 1951 more mistakes" || len(mistakes.Error()) > 10_000 {
		t.Errorf("%d listed of %d:\n%.3000s", len(mistakes), mistakes.Count(), mistakes.Error())
	}
}
