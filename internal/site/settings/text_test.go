package settings

import (
	"strings"
	"testing"
)

func TestAStrayByteOrAForeignCommentLeavesSettingsAlone(t *testing.T) {
	for _, comment := range []string{"f\xfcr", "\xcf\xe0\xf0"} {
		f, err := Parse("site.toml", []byte("unit = \"mg/Nm³\" # "+comment+"\n"))
		if err != nil {
			t.Fatal(err)
		}
		if got := f.Root().String("unit"); got != "mg/Nm³" {
			t.Errorf("with the comment %q the unit is %q", comment, got)
		}
	}
}

func TestTextThatCannotBeReadNamesTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"a = 1\nname = \"#1 \xcf\xe0\xf0\"\n": "site.toml:2: the text is in an unknown code page; save the file as UTF-8",
		"```toml\na = 1\n```\n":               "remove the line of backticks",
	} {
		if _, err := Parse("site.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
