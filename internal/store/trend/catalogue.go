package trend

import (
	"math"
	"slices"
	"sync/atomic"

	"stoker/internal/store/recording"
)

// catalogue is the directory as it was last seen. It does not change once it is shared.
type catalogue struct {
	run   string  // the ID of this one
	files []*file // oldest first
}

// file is a stretch of the recording, of which there are the rows, the summary, or both.
type file struct {
	rows, stored recording.File // each without a path if there is none
	summary      *summary       // nil unless stored is sound, and is of the rows as they are
	unreadable   bool           // the rows
	newerRows    bool           // a later release has written them, and the recorder does not count them
	newer        bool           // a later release has written stored, which must not be replaced
	suspect      atomic.Bool    // a trend has found the summary damaged
}

func (f *file) hasRows() bool { return f.rows.Path != "" && !f.unreadable }

func (f *file) number() int64 { return max(f.rows.Number, f.stored.Number) }

// spans are the times in a file. Without a summary they are guessed, from its name and the next one's.
func (c *catalogue) spans(n int) []span {
	f := c.files[n]
	if f.summary != nil {
		return f.summary.Spans
	}
	if !f.hasRows() {
		return nil
	}
	guess := span{math.MinInt64, math.MaxInt64}
	if n+1 == len(c.files) { // it still grows, whatever the clock does
		return []span{guess}
	}
	if begun, known := f.rows.Begun(); known {
		guess.First = begun.UnixMilli()
	}
	if next, known := c.files[n+1].rows.Begun(); known && next.UnixMilli() >= guess.First {
		guess.Last = next.UnixMilli() + second
	}
	return []span{guess}
}

// filesFor returns what a trend is to read, oldest first, and how many more it would if they had summaries.
func (c *catalogue) filesFor(t *Trend) (wanted []*file, pending int) {
	unsummarised := 0
	for n, f := range slices.Backward(c.files) {
		if !slices.ContainsFunc(c.spans(n), func(s span) bool { return s.overlaps(t) }) {
			continue
		}
		if f.summary == nil {
			unsummarised++
		}
		if f.summary != nil || unsummarised <= mostAsRows {
			wanted = append(wanted, f)
		}
	}
	slices.Reverse(wanted)
	return wanted, max(0, unsummarised-mostAsRows)
}

// reach notes in a trend how far back the files go.
func (c *catalogue) reach(t *Trend) {
	if c == nil {
		return
	}
	for _, f := range c.files {
		if f.summary != nil {
			for _, s := range f.summary.Spans {
				t.reachBack(s.First)
			}
		} else if begun, known := f.rows.Begun(); known && f.hasRows() {
			t.reachBack(begun.UnixMilli())
		}
	}
}
