// Package plantdata reads measurements as historians, loggers and spreadsheets
// save them, and puts them on an even grid of time.
//
// The reader works out a file's encoding, separator, header, layout and the
// spelling of its numbers and dates. Where the file allows two readings it does
// not guess: the error names the line, the value and the flag that settles it.
// A sample that is missing or of bad quality is NaN, never 0.
//
// The period of the grid is the usual step of the fastest wanted signal, rounded if the logger
// jitters. Each sample goes to the nearest row, and those of one series that share a row are averaged.
// A signal counts as logged at a period if two thirds of its steps are within half of the median step,
// and else as logged on change. The value of such a signal stands until the next, unless nothing is logged
// for ten times the 90th percentile of the time between samples.
//
// In a file with one series a row, these columns are labels: those named for a tag or a place; beside
// a single column of values, any text but units, quality and remarks; and any column of text or whole numbers
// that parts the rows which share a time. If one series follows another, finding the labels takes a second
// reading, which a pipe does not allow.
//
// The file is streamed. Only the times and the wanted columns are kept.
package plantdata

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Options say which columns to keep, and settle what a file leaves open. The
// zero value keeps every column of numbers and detects the rest.
type Options struct {
	// Columns are the columns to keep, each by its name, its name without the
	// unit, or its number from 1. It is an error if one is not in the file.
	Columns []string
	// Optional are further columns, kept if the file has them.
	Optional []string
	// Marked is one more, of words. It is read as 1 where it says Mark, and else as 0.
	Marked, Mark string

	// Finest is about the period that finer data are averaged to, unless Resample is given.
	Finest time.Duration
	// Bridge has short gaps filled, as by [Table.Bridge], before any averaging.
	Bridge bool

	Sheet         string        // --sheet: of a workbook, by its name or its number from 1
	SeriesColumns []string      // --series-column: those that tell one series from another, or "none"
	TimeColumn    string        // --time-column
	Period        time.Duration // --period: between the rows of a file without times, else of the grid
	Resample      time.Duration // --resample: average to this longer period
	Hold          time.Duration // --hold: how long a value stands when no newer one is logged
	DateOrder     string        // --date-order: "dmy", "mdy" or "ymd"
	Decimal       string        // --decimal: "point" or "comma"
	Encoding      string        // --encoding: a name such as "windows-1252"
	TimeZone      string        // --time-zone: of times that name none, such as "Europe/Berlin"
	Separator     string        // --separator: one character, "tab" or "blank"
	GoodQuality   string        // --good-quality: the one quality code that means good
	HeaderRow     int           // --header-row: the line with the names, from 1
	NoHeader      bool          // --no-header: no line has names
}

var decimalMarks = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}

func (o Options) check() error {
	switch _, zoneErr := time.LoadLocation(o.TimeZone); {
	case o.Period < 0 || o.Resample < 0 || o.Hold < 0:
		return errors.New("--period, --resample and --hold cannot be negative")
	case o.HeaderRow < 0:
		return errors.New("--header-row counts lines from 1")
	case o.DateOrder != "" && !slices.Contains(dateOrders, o.DateOrder):
		return fmt.Errorf("--date-order must be dmy, mdy or ymd, not %q", o.DateOrder)
	case o.Decimal != "" && decimalMarks[o.Decimal] == 0:
		return fmt.Errorf("--decimal must be point or comma, not %q", o.Decimal)
	case o.Separator != "" && o.separator() == 0:
		return fmt.Errorf("--separator must be one character, tab or blank, not %q", o.Separator)
	case zoneErr != nil:
		return fmt.Errorf("--time-zone %q is unknown: use a name such as Europe/Berlin or UTC", o.TimeZone)
	}
	return nil
}

// separator returns 0 if none is given.
func (o Options) separator() byte {
	if len(o.Separator) == 1 && o.Separator != `"` {
		return o.Separator[0]
	}
	return map[string]byte{"tab": '\t', `\t`: '\t', "blank": blank, "space": blank, "comma": ',', "semicolon": ';'}[o.Separator]
}

// Coarsened is the period that data of some period are to be averaged to.
func (o Options) Coarsened(period time.Duration) time.Duration {
	return cmp.Or(o.Resample, max(o.Finest/period, 1)*period)
}

func (o Options) wantsAll() bool { return len(o.Columns)+len(o.Optional) == 0 }
