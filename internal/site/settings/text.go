package settings

import (
	"bytes"
	"regexp"
	"strings"

	"stoker/internal/store/charset"
)

// toUTF8 undoes what editors do to a text file: it returns UTF-8 with plain
// line feeds and no byte-order mark. A setting in an unknown code page is a
// mistake; a comment is not.
func toUTF8(name string, data []byte) ([]byte, error) {
	var err error
	if code := charset.Marked(data); code != nil {
		data, err = code.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return nil, Mistakes{{File: name, Problem: "not a text file; save it as plain text in UTF-8"}}
	}
	lines := strings.Split(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\uFEFF", "").Replace(string(data)), "\n")
	for i, line := range lines {
		if _, likely := charset.Western(beforeComment.FindString(line)); !likely {
			return nil, Mistakes{{File: name, Line: i + 1, Problem: "the text is in an unknown code page; save the file as UTF-8"}}
		}
		lines[i], _ = charset.Western(line)
	}
	plain := strings.ReplaceAll(strings.Join(lines, "\n"), "\u00A0", " ")
	return []byte(strings.TrimSuffix(plain, "\x1a")), nil // the end-of-file mark of DOS tools
}

var beforeComment = regexp.MustCompile(`^(?:"(?:\\.|[^"\\])*"|'[^']*'|[^#])*`)

// slips are the usual ways in which a typed line fails to be TOML.
var slips = []struct {
	pattern *regexp.Regexp
	hint    string
}{
	{regexp.MustCompile("^```"), "remove the line of backticks, which came along with the copied text"},
	{regexp.MustCompile(`[“”„‘’«»]`), `replace the curly quotes with straight ones (")`},
	{regexp.MustCompile(`[−–—]\s*\d`), "write a minus sign as a plain hyphen (-)"},
	{regexp.MustCompile(`=\s*[-+]?[\d.]+,\d`), "write numbers with a decimal point and no comma, such as 1200.5"},
	{regexp.MustCompile(`=\s*"[^"]*\\`), `put text with backslashes in single quotes, such as 'C:\stoker'`},
	{regexp.MustCompile(`=\s*[\d.]+(ms|s|m|h)\s*$`), `put a duration in quotes, such as "30s"`},
	{regexp.MustCompile(`=\s*[-+]?[\d.]+\s+[^\d\s}]`), "write the number without its unit"},
	{regexp.MustCompile(`=\s*(?i:true|false|yes|no|on|off)\s*$`), "a switch is true or false, in lower case"},
	{regexp.MustCompile(`=\s*[A-Za-z/]`), "put text in quotes"},
}

func syntaxHint(line string) string {
	line, _, _ = strings.Cut(line, "#")
	for _, slip := range slips {
		if slip.pattern.MatchString(line) {
			return slip.hint
		}
	}
	return ""
}
