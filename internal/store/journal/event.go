package journal

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Kind says what has happened.
type Kind string

// The kinds of event.
const (
	Raised       Kind = "alarm"
	Cleared      Kind = "cleared"
	Acknowledged Kind = "acknowledged"
	Shelved      Kind = "shelved"
	Unshelved    Kind = "unshelved"
	Mode         Kind = "mode" // or a start
	Stopped      Kind = "stopped"
	Command      Kind = "command"
)

// Kinds lists them all.
var Kinds = []Kind{Raised, Cleared, Acknowledged, Shelved, Unshelved, Mode, Stopped, Command}

// Severities lists those of alarms, from the least.
var Severities = []string{"notice", "warning", "critical"}

// Event is one entry. It is complete in itself, since the site may have changed by the time that it is read.
type Event struct {
	Key      int64  `json:"key"`  // Unix µs, moved on so far that no two events share it
	Time     int64  `json:"time"` // Unix ms
	Kind     Kind   `json:"kind"`
	Severity string `json:"severity,omitempty"`
	Name     string `json:"name,omitempty"`  // of the alarm, the mode or the action
	Tag      string `json:"tag,omitempty"`   // the signal's name
	Label    string `json:"label,omitempty"` // the tag as it is shown, or the part of the plant if there is none
	Text     string `json:"text"`
	Note     string `json:"note,omitempty"`
	Reading
}

// Reading is how a signal stood.
type Reading struct {
	Value   *float64 `json:"value,omitempty"`
	Unit    string   `json:"unit,omitempty"`
	State   string   `json:"state,omitempty"`   // in place of a value, or beside it
	Against string   `json:"against,omitempty"` // what Limit is: limit, setpoint, command or last good
	Limit   *float64 `json:"limit,omitempty"`
}

// Number is nil for a value that there is not.
func Number(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return new(value)
}

// ranks is how many values rank has.
const ranks = 6

// rank is higher for what matters more when not all can be kept.
func (e *Event) rank() int {
	switch e.Kind {
	case Raised:
		return [...]int{2, 3, 5}[max(0, slices.Index(Severities, e.Severity))]
	case Mode:
		return 4
	case Command, Shelved:
		return 1
	}
	return 0
}

const (
	checksumDigits = 8
	fields         = 13
	longestField   = 400 // characters
)

// appendLine writes a checksum and the fields, with tabs between.
func (e *Event) appendLine(text []byte) []byte {
	var line []byte
	for _, field := range [fields]string{
		strconv.FormatInt(e.Key, 10), string(e.Kind), e.Severity, e.Name, e.Tag, e.Label, e.Text, e.Note,
		formatNumber(e.Value), e.Unit, e.State, e.Against, formatNumber(e.Limit),
	} {
		line = fmt.Appendf(line, "\t%.*s", longestField, strings.Map(printable, field))
	}
	return fmt.Appendf(text, "%0*x%s\n", checksumDigits, crc32.ChecksumIEEE(line), line)
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

func formatNumber(value *float64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatFloat(*value, 'g', 6, 64)
}

func parseNumber(text string) *float64 {
	if text == "" {
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil
	}
	return Number(value)
}

// parse reports whether a line is whole and within a span. One that is outside costs no allocation.
func (e *Event) parse(line []byte, within span) bool {
	if len(line) <= checksumDigits {
		return false
	}
	digits, _, _ := bytes.Cut(line[checksumDigits+1:], []byte{'\t'})
	key, err := strconv.ParseInt(string(digits), 10, 64)
	if err != nil || !within.holds(key) {
		return false
	}
	sum, err := strconv.ParseUint(string(line[:checksumDigits]), 16, 32)
	if err != nil || uint32(sum) != crc32.ChecksumIEEE(line[checksumDigits:]) {
		return false
	}
	var f [fields]string
	rest := string(line[checksumDigits+1:])
	for i := range f {
		f[i], rest, _ = strings.Cut(rest, "\t")
	}
	*e = Event{key, key / 1000, Kind(f[1]), f[2], f[3], f[4], f[5], f[6], f[7], Reading{parseNumber(f[8]), f[9], f[10], f[11], parseNumber(f[12])}}
	return true
}
