package settings_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"stoker/internal/site/settings"
)

func Example() {
	file, _ := settings.Parse("site.toml", []byte("[fan]\nspeed = 140\nlagg = 3\n"))
	fan := file.Root().Table("fan")
	fan.Float("speed", 0, 100)
	fan.Float("lag", 0, 60)
	fmt.Println(file.Err())
	// Output:
	// site.toml:2: fan.speed: 140 is too high (allowed: 0 to 100)
	// site.toml:3: fan.lagg: unknown key; did you mean "lag"? (allowed: speed, lag)
}

func parse(t *testing.T, text string) *settings.File {
	t.Helper()
	file, err := settings.Parse("f", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestGoodValues(t *testing.T) {
	file := parse(t, "z = 2\nn = 3.0\non = true\nd = '1m 30s'\nc = 'b'\nfs = [1, 2.5]\nss = ['x']\n")
	r := file.Root()
	got := fmt.Sprint(r.Float("z", 0, 2), r.Int("n", 3, 4), r.BoolOr("on", false), r.Duration("d", 0, time.Hour),
		r.Floats("fs", 0, 3), r.Strings("ss"), r.IntOr("absent", 7, 0, 9), r.Keys(), r.Choice("c", "a", "b"))
	if want := "2 3 true 1m30s [1 2.5] [x] 7 [z n on d c fs ss]b"; got != want || file.Err() != nil || !r.OK() {
		t.Errorf("got %s and %v, want %s", got, file.Err(), want)
	}
}

func TestMistakes(t *testing.T) {
	type table = *settings.Table
	each := func(r table) {
		for _, item := range r.Tables("a") {
			item.Int("x", 0, 1)
		}
	}
	for _, c := range []struct {
		text string
		read func(table)
		want string
	}{
		{"x = nan", func(r table) { r.Float("x", 0, 1) }, "f:1: x: NaN is not a finite number (allowed: 0 to 1)"},
		{"x = inf", func(r table) { r.Float("x", 0, math.Inf(1)) }, "f:1: x: +Inf is not a finite number (allowed: at least 0)"},
		{"x = '1'", func(r table) { r.Float("x", 0, 1) }, `f:1: x: "1" is text, not a number (allowed: 0 to 1)`},
		{"x = 0.5", func(r table) { r.Int("x", 0, 1) }, "f:1: x: 0.5 is not a whole number (allowed: 0 to 1)"},
		{"x = '2h'", func(r table) { r.Duration("x", time.Minute, time.Hour) }, `f:1: x: "2h" is too high (allowed: "1m" to "1h")`},
		{"x = 'LQR'", func(r table) { r.Choice("x", "pid", "lqr") }, `f:1: x: "LQR" is unknown; did you mean "lqr"? (allowed: pid, lqr)`},
		{"x = [1, 9]", func(r table) { r.Floats("x", 0, 1) }, "f:1: x: a list holds 9, which is too high (allowed: a list in [ ], each 0 to 1)"},
		{"\n[a]", func(r table) { r.Table("a").Int("x", 0, 1) }, "f:2: a.x: missing (allowed: 0 to 1)"},
		{"", func(r table) { r.Table("a").Table("b").String("x"); r.Table("a").String("y") }, "f: a: missing table; it needs at least b.x"},
		{"[fann]\nx = 1", func(r table) { r.Table("fan").Int("x", 0, 1) }, `f:1: fann: unknown key; did you mean "fan"? (allowed: fan)`},
		{"a = 1", func(r table) { r.Table("a").String("x") }, "f:1: a: 1 is not a table; it needs x (allowed: [a] with keys under it)"},
		{"[[a]]\nx = 1\n[[a]]\nx = 2", each, "f:4: a[2].x: 2 is too high (allowed: 0 to 1)"},
		{"a = [\n{x = 1},\n{},\n]", each, "f:3: a[2].x: missing (allowed: 0 to 1)"},
		{"a.x = 1\na.y = 1", each, "f:2: a.y: unknown key (allowed: x)"},
		{"[a]\nx = 1\ny = 1", func(r table) { r.Table("a").Skip(); r.Table("a").Mistake("y", "clashes") }, "f:3: a.y: clashes"},
	} {
		file := parse(t, c.text)
		c.read(file.Root())
		if err := file.Err(); err == nil || err.Error() != c.want {
			t.Errorf("%q:\n got %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestReadingGoesOnWithinBounds(t *testing.T) {
	file := parse(t, "[a]\nx = 1\n[b]\ny = -1\nz = 99")
	a, b := file.Root().Table("a"), file.Root().Table("b")
	got := []float64{b.Float("z", 5, 9), b.FloatOr("y", 3, 2, 4), a.Float("x", 0, 1)}
	if !slices.Equal(got, []float64{5, 3, 1}) || !a.OK() || b.OK() || file.Root().OK() {
		t.Errorf("values %v; OK: a %v, b %v, root %v", got, a.OK(), b.OK(), file.Root().OK())
	}
	if ms, _ := errors.AsType[settings.Mistakes](file.Err()); len(ms) != 2 || ms[0].Line != 4 || ms[1].Line != 5 {
		t.Errorf("want lines 4 and 5 in order, got %v", ms)
	}
}

func TestWindowsEditors(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 with mark": unicode.UTF8BOM,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":    charmap.Windows1252,
	} {
		saved, err := e.NewEncoder().String("# °C\r\nunit = \"Nm³\"\r\n")
		if err != nil {
			t.Fatal(err)
		}
		if got := parse(t, saved).Root().String("unit"); got != "Nm³" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for line, hint := range map[string]string{
		"x = 1,5":         "decimal point",
		"x = { y = 1,5 }": "decimal point",
		"x = “lqr”":       "curly quotes",
		"x = lqr":         "in quotes",
		"x = 30s":         "duration",
		"x = 850 °C":      "without its unit",
		"x = True":        "lower case",
		`x = "C:\stoker"`: "single quotes",
		"first = 2":       "already",
	} {
		_, err := settings.Parse("f", []byte("first = 1\n"+line+"\n"))
		if err == nil || !strings.HasPrefix(err.Error(), "f:2: ") || !strings.Contains(err.Error(), hint) {
			t.Errorf("%s: got %v, want line 2 and %q", line, err, hint)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("a = [{x = 1}, {x.y = 2}]\n[[b]]\n[b.c]\n'' = 1979-05-27"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := settings.Parse("f", data)
		if err != nil {
			return
		}
		for _, key := range file.Root().Keys() {
			for _, table := range file.Root().Tables(key) {
				if x := table.Float("x", 2, 3); !(x >= 2 && x <= 3) {
					t.Errorf("%v is out of bounds", x)
				}
			}
		}
		_ = file.Err()
	})
}
