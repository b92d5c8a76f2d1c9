package plantdata

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/unicode/norm"

	"stoker/internal/store/charset"
)

var markup = regexp.MustCompile(`(?i)^\x{feff}?\s*<(?:\?xml|!doctype|html|table)`)

// openText unpacks a file and decodes UTF-16 or a named encoding. Other bytes
// pass as they are: numbers read alike in every code page, and decodeName
// looks at the names.
func openText(r io.Reader, encodingName string) (io.Reader, error) {
	in := bufio.NewReader(r)
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("cannot unpack the file: %w", err)
		}
		in = bufio.NewReader(unpacked)
	}
	head, err := in.Peek(512)
	if err != nil && err != io.EOF {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return nil, errors.New("this is a gzipped workbook or zip archive: unpack it")
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx without one, or save the sheet as CSV")
	case markup.Match(head):
		return nil, errors.New("this is HTML or XML, even if it is named .xls: open it in a spreadsheet, and save it as .xlsx or CSV")
	}
	code := charset.Marked(head)
	if code == nil && encodingName != "" {
		code, err = htmlindex.Get(encodingName)
		if err != nil {
			return nil, fmt.Errorf("--encoding %q is unknown: use a name such as utf-8, windows-1252, windows-1251, gbk, shift_jis or euc-kr", encodingName)
		}
	}
	if code != nil {
		return code.NewDecoder().Reader(in), nil
	}
	if bytes.ContainsAny(head, "\x01\x02\x03\x04\x05\x06") {
		return nil, errors.New("not a text file: export the data as CSV")
	}
	return in, nil
}

// decodeName returns a name in UTF-8, unless its code page is in doubt.
func (s *Sheet) decodeName(name string, line int) (string, error) {
	text, likely := charset.Western(name)
	if !likely {
		return "", fmt.Errorf("line %d: the name %.60q is not UTF-8, and its code page cannot be told: give --encoding, such as windows-1252, windows-1251, gbk or shift_jis", line, name)
	}
	if text != name {
		s.notes.add("names that are not UTF-8 were read as Windows-1252 (--encoding changes that)", line, text)
	}
	return text, nil
}

func fromWestern(s string) string {
	text, _ := charset.Western(s)
	return text
}

// tidyName gives one spelling to names that look the same.
func tidyName(name string) string {
	return strings.Join(strings.Fields(norm.NFC.String(wideBrackets.Replace(name))), " ")
}

var wideBrackets = strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]")
