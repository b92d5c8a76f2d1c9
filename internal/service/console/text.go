package console

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

const (
	pageWidth = 79 // a full row of 80 would leave the cursor about to wrap
	noValue   = "-"
)

// style is a parameter of the terminal's Select Graphic Rendition.
type style string

const (
	normal   style = ""
	strong   style = "1"
	abnormal style = "1;33"
	critical style = "1;31"
)

type span struct {
	text  string
	style style
}

type line []span

func plain(text string) line { return line{{text: text}} }

func labelled(label string, s span) line { return line{{fmt.Sprintf("%-9s", label), strong}, s} }

// name pads a name to a width. One that is too long loses its middle, since a plant's tags differ at their ends.
func name(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		head := (width - 1) / 2
		return string(runes[:head]) + "…" + string(runes[len(runes)-(width-1-head):])
	}
	return fmt.Sprintf("%-*s", width, text)
}

// fit cuts or pads a line to a width.
func (l line) fit(width int) line {
	var fitted line
	for _, s := range l {
		runes := []rune(s.text)
		runes = runes[:min(len(runes), width)]
		width -= len(runes)
		fitted = append(fitted, span{string(runes), s.style})
	}
	return append(fitted, span{text: strings.Repeat(" ", width)})
}

// render adds the styles. Text from a site file or a peer cannot bring its own.
func (l line) render(width int) string {
	var b strings.Builder
	for _, s := range l.fit(width) {
		text := strings.Map(printable, s.text)
		if s.style != normal && text != "" {
			text = "\x1b[" + string(s.style) + "m" + text + "\x1b[m"
		}
		b.WriteString(text)
	}
	return strings.TrimRight(b.String(), " ")
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// sideBySide sets two lists in at most height rows, the last of them blank if
// there is room.
func sideBySide(left, right []line, leftWidth, height int) []line {
	rows := make([]line, max(0, min(height, max(len(left), len(right))+1)))
	for i := range rows {
		rows[i] = append(entry(left, i, len(rows)).fit(leftWidth), entry(right, i, len(rows))...)
	}
	return rows
}

func entry(list []line, row, rows int) line {
	switch {
	case row >= len(list):
		return nil
	case row == rows-1 && len(list) > rows:
		return plain(fmt.Sprintf("(%d more in a taller window)", len(list)-row))
	}
	return list[row]
}

func format(value float64) string { return formatLike(value, value) }

// formatLike gives a value the decimals that suit another. They change at 2,
// 200 and so on, away from the round numbers that setpoints hover about.
func formatLike(value, other float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return noValue
	}
	decimals := 0
	for _, limit := range []float64{2, 20, 200} {
		if math.Abs(other) < limit {
			decimals++
		}
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
