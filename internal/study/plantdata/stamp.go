package plantdata

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// stamp is a time as the file spells it. What it means is settled when the
// whole file has been seen.
type stamp struct {
	clock time.Duration // since midnight, less the offset if it has one
	count float64       // for a time that is one number
	date  [3]int16      // in the order of the file
	form  dateForm
	zoned bool
	line  int32
}

type dateForm uint8

const (
	counted   dateForm = iota // a number of seconds, days or the like
	clockOnly                 // 14:28:30
	yearFirst                 // 2024-01-31, or with the month by name
	dotted                    // 31.01.2024
	yearLast                  // 31/01/2024 or 1/31/2024
	shortYear                 // 31/01/24, or 24/01/31
)

var (
	clockPattern = regexp.MustCompile(`(?i)(?:^|[ T_,-])(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,:](\d{1,9}))?)? *(?:([AP])\.?M\.?)? *(?:(Z|UTC|GMT|CES?T|MES?Z)|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?(?: [A-Z]{3,5})?)?$`)
	compact      = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)[ T_-]?(\d\d)(\d\d)(\d\d)(Z?)$`)
	zoneHours    = map[string]time.Duration{"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
	months       = map[string]int16{
		"jan": 1, "feb": 2, "mar": 3, "apr": 4, "may": 5, "jun": 6, "jul": 7, "aug": 8, "sep": 9, "oct": 10, "nov": 11, "dec": 12,
		"mär": 3, "mrz": 3, "mai": 5, "okt": 10, "dez": 12,
	}
)

// parseStamp reads a date, a time of day, or both.
func parseStamp(cell string) (s stamp, ok bool) {
	if len(cell) < 4 || len(cell) > 60 {
		return s, false
	}
	cell = strings.ReplaceAll(fromWestern(cell), "\u202f", " ")
	if colon := strings.IndexByte(cell, ':'); colon >= 0 {
		from := max(colon-4, 0)
		m := clockPattern.FindStringSubmatch(cell[from:])
		if m == nil || !s.setClock(m) {
			return s, false
		}
		cell = cell[:len(cell)-len(m[0])]
		if cell == "" {
			s.form = clockOnly
			return s, true
		}
	} else if compact.MatchString(cell) {
		return parseStamp(compact.ReplaceAllString(cell, "$1-$2-$3 $4:$5:$6$7"))
	}
	return s, s.setDate(cell) && s.clock < 2*day
}

// setClock takes a match of clockPattern.
func (s *stamp) setClock(m []string) bool {
	field := func(digits string) time.Duration {
		if digits == "" {
			return 0
		}
		n, _ := strconv.Atoi(digits)
		return time.Duration(n)
	}
	hour, minute, second := field(m[1]), field(m[2]), field(m[3])
	if hour > 24 && m[3] == "" || minute > 59 || second > 60 || m[5] != "" && hour > 12 {
		return false
	}
	if m[5] != "" {
		hour %= 12
		if strings.EqualFold(m[5], "P") {
			hour += 12
		}
	}
	offset := field(m[8])*time.Hour + field(m[9])*time.Minute + zoneHours[strings.ToUpper(m[6])]*time.Hour
	if m[7] == "-" {
		offset = -offset
	}
	s.clock = hour*time.Hour + minute*time.Minute + second*time.Second + field((m[4] + "000000000")[:9]) - offset
	s.zoned = m[6] != "" || m[7] != ""
	return true
}

func (s *stamp) setDate(text string) bool {
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("-/., 年月日", r) })
	if len(parts) != 3 {
		return false
	}
	named := -1
	for i, part := range parts {
		if n, err := strconv.ParseUint(part, 10, 12); err == nil {
			s.date[i] = int16(n)
		} else if name := []rune(strings.ToLower(part)); len(name) >= 3 && named < 0 && i < 2 {
			s.date[i], named = months[string(name[:3])], i
		} else {
			return false
		}
	}
	switch {
	case len(parts[0]) == 4 && named != 0:
		s.form = yearFirst
	case len(parts[2]) != 2 && len(parts[2]) != 4:
		return false
	case named == 0:
		s.form, s.date = yearFirst, [3]int16{s.date[2], s.date[0], s.date[1]}
	case named == 1:
		s.form, s.date = yearFirst, [3]int16{s.date[2], s.date[1], s.date[0]}
	case strings.Count(text, ".") >= 2:
		s.form = dotted
	case strings.Count(text, "/") != 2 && strings.Count(text, "-") != 2:
		return false
	case len(parts[2]) == 4:
		s.form = yearLast
	default:
		s.form = shortYear
	}
	return slices.ContainsFunc(dateOrders, func(order string) bool { _, ok := s.day(order); return ok })
}

var dateOrders = []string{"dmy", "mdy", "ymd"}

// day returns the midnight that begins the stamp's date, read in the given order.
func (s stamp) day(order string) (time.Time, bool) {
	if s.form == yearFirst {
		order = "ymd"
	}
	part := func(letter byte) int { return int(s.date[strings.IndexByte(order, letter)]) }
	year, month, day := part('y'), time.Month(part('m')), part('d')
	if year < 70 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return t, year >= 1970 && year < 2200 && t.Month() == month && t.Day() == day
}

// kind is what a cell, or most of a column, holds.
type kind uint8

const (
	emptyCell kind = iota
	badCell        // a word that stands for a missing number
	textCell
	numberCell
	clockCell // a time of day alone
	dateCell
	kinds
)

func (k kind) isValue() bool { return k >= numberCell }

var badWord = regexp.MustCompile(`(?i)^(?:no data|no sample|no result|bad|bad input|bad value|shutdown|i/o timeout|intf shut|comm fail|scan off|calc failed|pt created|(?:over|under) range|[-+]?nan|[-+]?inf(?:inity)?|n/?a|null|none|#[a-z/0]+[!?]|#n/a|#nv|\?+)$`)

func kindOf(cell string) kind {
	if cell == "" {
		return emptyCell
	}
	if _, ok := parseNumber(cell); ok && !compact.MatchString(cell) {
		return numberCell
	}
	if s, ok := parseStamp(cell); ok && s.form == clockOnly {
		return clockCell
	} else if ok {
		return dateCell
	}
	if badWord.MatchString(cell) {
		return badCell
	}
	return textCell
}
