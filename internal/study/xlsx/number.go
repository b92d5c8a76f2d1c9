package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// numberFormat is what a cell's style makes of a number.
type numberFormat uint8

const (
	plainFormat numberFormat = iota
	dateFormat
	clockFormat // a time of day, or a length of time
)

func (w *Workbook) readStyles() error {
	const name = "xl/styles.xml"
	if w.parts[name] == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Own   []format `xml:"numFmts>numFmt"`
		Cells []format `xml:"cellXfs>xf"`
	}
	if err := decodePart(w, name, &styles); err != nil {
		return err
	}
	own := map[int]numberFormat{}
	for _, f := range styles.Own {
		own[f.ID] = formatOf(f.Code)
	}
	for _, cell := range styles.Cells {
		f, isOwn := own[cell.ID]
		if !isOwn {
			f = builtinFormat(cell.ID)
		}
		w.styles = append(w.styles, f)
	}
	return nil
}

// builtinFormat knows the formats of ECMA-376, part 1, section 18.8.30. Those from 27 to 36 and from 50 are East Asian.
func builtinFormat(id int) numberFormat {
	switch {
	case id >= 18 && id <= 21, id >= 32 && id <= 35, id >= 45 && id <= 47:
		return clockFormat
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return dateFormat
	}
	return plainFormat
}

// literals are the parts of a format's code that show no field: text, padding, colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[magenta\]`)

func formatOf(code string) numberFormat {
	switch fields := literals.ReplaceAllString(strings.ToLower(code), ""); {
	case strings.ContainsAny(fields, "#?") || strings.HasPrefix(fields, "0") || strings.Contains(fields, "standard"):
		return plainFormat
	case strings.ContainsAny(fields, "yd"):
		return dateFormat
	case strings.ContainsAny(fields, "hs"):
		return clockFormat
	}
	return plainFormat
}

// number spells a cell's number as its style means it.
func (w *Workbook) number(text string, style int) string {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return text
	}
	const lastDay = 100_000 // in the year 2173
	if style >= 0 && style < len(w.styles) && w.styles[style] != plainFormat && value >= 0 && value < lastDay {
		return w.time(value, w.styles[style])
	}
	if len(text) >= 4 && text[len(text)-4] == '.' && !strings.ContainsAny(text, "eE") {
		return text + "0" // or 1.234 could be thousands
	}
	return text
}

func (w *Workbook) time(days float64, f numberFormat) string {
	const longestClock = 1000 * time.Hour
	since := time.Duration(math.Round(days*24*3600*1000)) * time.Millisecond
	if f == clockFormat && since < longestClock || days < 1 {
		return fmt.Sprintf("%02d:%s", since/time.Hour, time.Time{}.Add(since).Format("04:05.999"))
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC) // which allows for the 29 February that spreadsheets give 1900
	if w.is1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	if since%(24*time.Hour) == 0 {
		return epoch.Add(since).Format(time.DateOnly) // the time of day may have a column of its own
	}
	return epoch.Add(since).Format("2006-01-02 15:04:05.999")
}
