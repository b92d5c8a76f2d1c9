// Package charset tells how the text of a user's file is encoded, as far as its
// bytes give that away.
package charset

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
)

// Marked returns the encoding that a file's first bytes show, or nil. Decoding
// leaves a byte-order mark in place.
func Marked(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte{0xFF, 0xFE}), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case bytes.HasPrefix(head, []byte{0xFE, 0xFF}), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\uFEFF")):
		return encoding.Nop
	}
	return nil
}

// Western reads the bytes that are not UTF-8 as Windows-1252. It reports
// whether that gives Western spelling: signs of units, and a few accents among
// plain letters. If not, the text is in some other code page.
func Western(s string) (text string, likely bool) {
	if utf8.ValidString(s) {
		return s, true
	}
	var out strings.Builder
	var plain, accents, run int
	likely = true
	for i, r := range s {
		stray := r == utf8.RuneError && !strings.HasPrefix(s[i:], "\uFFFD")
		if stray {
			r = charmap.Windows1252.DecodeByte(s[i])
		}
		switch {
		case !stray || strings.ContainsRune("°²³µ·‰€±–\u00A0", r):
			plain, run = plain+1, 0
		case r >= 'À' && r <= 'ÿ' && unicode.IsLetter(r) && run < 2:
			accents, run = accents+1, run+1
		default:
			likely = false
		}
		out.WriteRune(r)
	}
	return out.String(), likely && accents < plain
}
