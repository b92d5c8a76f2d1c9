package trend

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"stoker/internal/store/recording"
)

// A summary is made of the recording's frames:
//
//	stoker summary 1\n
//	header      JSON
//	columns     JSON: their names and units
//	buckets...  of a quarter of an hour
//	buckets...  of a minute
//
// A summary outlives its rows, so every later release must read this version.
const (
	signature = "stoker summary "
	firstLine = signature + "1\n"

	headerFrame  = 'H'
	columnsFrame = 'N'
	bucketsFrame = 'B'

	frameSize = 32 << 10 // a frame ends with the bucket that makes it this long
)

var summarySteps = [...]int64{quarterHour, minute}

type header struct {
	SourceSize int64  `json:"source_size"` // of the file of rows
	Run        string `json:"run"`
	LastCycle  uint64 `json:"last_cycle"`
	// Spans hold all the rows' times. There are several if the clock has stepped far.
	Spans []span                   `json:"spans"`
	Sizes [len(summarySteps)]int64 `json:"sizes"` // of the frames of each step
}

type span struct {
	First int64 `json:"first"`
	Last  int64 `json:"last"`
}

func (s span) overlaps(t *Trend) bool { return s.First < t.To && s.Last >= t.From }

func (h *header) include(at int64) {
	const mostSpans = 16
	if n := len(h.Spans); n == 0 || n < mostSpans && (at < h.Spans[n-1].First-hour || at > h.Spans[n-1].Last+hour) {
		h.Spans = append(h.Spans, span{at, at})
	}
	last := &h.Spans[len(h.Spans)-1]
	last.First, last.Last = min(last.First, at), max(last.Last, at)
}

// section gathers the frames of one step.
type section struct {
	collector
	buckets, frames []byte
}

func (s *section) store(last bool) {
	if s.cycles > 0 {
		s.buckets = s.appendBucket(s.buckets)
		s.reset()
	}
	if last || len(s.buckets) >= frameSize {
		s.frames, s.buckets = append(s.frames, recording.Framed(bucketsFrame, s.buckets)...), s.buckets[:0]
	}
}

// summarise returns the content of the summary of a file of rows.
func summarise(scanner *recording.Scanner, rows recording.File) ([]byte, error) {
	h := header{SourceSize: rows.Size}
	var columns []recording.Column
	var sections [len(summarySteps)]section
	err := scanner.Rows(rows.Path, func(run *recording.Run) func(*recording.Row) {
		h.Run = run.ID
		for _, c := range run.Columns {
			columns = append(columns, recording.Column{Name: c.Name, Unit: c.Unit})
		}
		for i, step := range summarySteps {
			sections[i].collector = newCollector(step, len(columns))
		}
		return func(row *recording.Row) {
			when := instant(row.Time.UnixMilli(), patienceFor(run.Period))
			h.include(when.first)
			h.LastCycle = row.Cycle
			for i := range sections {
				if sections[i].endsBefore(when.first) {
					sections[i].store(false)
				}
				sections[i].add(when, row.Cycle, row.Values)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for i := range sections {
		sections[i].store(true)
		h.Sizes[i] = int64(len(sections[i].frames))
	}
	head, _ := json.Marshal(h) // of numbers and text
	names, _ := json.Marshal(columns)
	return slices.Concat([]byte(firstLine), recording.Framed(headerFrame, head), recording.Framed(columnsFrame, names), sections[0].frames, sections[1].frames), nil
}

// summary is what is kept in memory of one that is on the disk.
type summary struct {
	header
	columns []recording.Column
}

// layouts holds each list of columns once, by its JSON, since most files share it.
type layouts map[string][]recording.Column

func (known layouts) parse(text []byte) ([]recording.Column, bool) {
	if columns, found := known[string(text)]; found {
		return columns, true
	}
	var columns []recording.Column
	if json.Unmarshal(text, &columns) != nil {
		return nil, false
	}
	known[string(text)] = columns
	return columns, true
}

func openSummary(scanner *recording.Scanner, stored recording.File, known layouts) (*summary, error) {
	file, err := recording.OpenRegular(stored.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := scanner.Begin(file, firstLine); err != nil {
		return nil, cmp.Or(checkVersion(file), err)
	}
	s := new(summary)
	kind, head := scanner.Next()
	sound := kind == headerFrame && json.Unmarshal(head, &s.header) == nil
	kind, names := scanner.Next()
	size := int64(len(firstLine)+2*len(recording.Framed(0, nil))+len(head)+len(names)) + s.Sizes[0] + s.Sizes[1]
	if sound = sound && kind == columnsFrame && size == stored.Size; sound {
		s.columns, sound = known.parse(names)
	}
	if !sound {
		return nil, cmp.Or(scanner.Err(), recording.ErrUnreadable)
	}
	return s, nil
}

var (
	errDamaged = errors.New("damaged")
	errNewer   = errors.New("from a newer stoker")
)

func checkVersion(file io.ReaderAt) error {
	var version int
	if _, err := fmt.Fscanf(io.NewSectionReader(file, 0, int64(2*len(firstLine))), signature+"%d\n", &version); err == nil && version > 1 {
		return errNewer
	}
	return nil
}

// addTo gives a trend the coarsest buckets that fit its step, as far as they are sound.
func (s *summary) addTo(t *Trend, scanner *recording.Scanner, stored recording.File) error {
	file, err := recording.OpenRegular(stored.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	section, start := 1, stored.Size-s.Sizes[1]
	if t.Step%summarySteps[0] == 0 {
		section, start = 0, start-s.Sizes[0]
	}
	if err := scanner.Begin(io.NewSectionReader(file, start, s.Sizes[section]), ""); err != nil {
		return err
	}
	places, size := t.placesIn(s.columns), bucketSize(len(s.columns))
	for kind, buckets := scanner.Next(); kind != 0; kind, buckets = scanner.Next() {
		for ; kind == bucketsFrame && len(buckets) >= size; buckets = buckets[size:] {
			t.addBucket(buckets[:size], summarySteps[section], places)
		}
	}
	if scanner.Skipped > 0 {
		return errDamaged
	}
	return scanner.Err()
}
