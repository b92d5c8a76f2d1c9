package daemon

import (
	"fmt"
	"strings"
	"testing"

	"stoker/boards"
)

func TestAWatchdogTooShortForThePeriodIsAMistakeInTheFile(t *testing.T) {
	for _, c := range []struct {
		board, timeout string
		refused        bool
	}{{"linux", "1s", true}, {"linux", "1500ms", false}, {"linux", "2s", false}, {boards.Bench, "1s", false}} {
		text, err := boards.Template("sludge", c.board, "")
		if err != nil {
			t.Fatal(err)
		}
		text = strings.Replace(text, "[watchdog]", fmt.Sprintf("[watchdog]\ndevice = 'absent'\ntimeout = %q", c.timeout), 1)
		_, err = WithModel("").Parse("site.toml", []byte(text))
		if (err != nil) != c.refused || c.refused && !strings.Contains(err.Error(), "watchdog.timeout: it is 1s") {
			t.Errorf("%s on %s: %v", c.timeout, c.board, err)
		}
	}
}
