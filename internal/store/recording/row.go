package recording

import (
	"encoding/binary"
	"math"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/loops"
)

// Row is one recorded cycle.
type Row struct {
	Cycle    uint64    // of its run, from 1
	Time     time.Time // wall time, to the millisecond
	Inputs   cycle.Inputs
	Commands []hal.Command // in the order of Run.Outputs

	Mode             loops.Mode
	Reason, Strategy string
	Values           []float64 // in the order of Run.Columns; NaN where the quality is bad
	Alarms           []bool    // active, in the order of Run.Alarms
}

// longestText cuts names and reasons. No name that a controller obeys is as long.
const longestText = 255

// The bits of a row's flags word, after those of switches.
const (
	newTexts    = 1 << 16 // the reason and the strategy follow
	requestsBit = 17      // from here, how many requests follow
)

// switches are the inputs that take one bit each. The order is the format's.
func switches(in *cycle.Inputs) [8]*bool {
	return [...]*bool{&in.Acknowledged, &in.Late, &in.StorageFailed, &in.SpoolFailed, &in.SpoolFull, &in.EmissionHeading, &in.EmissionOver, &in.BrokerRefuses}
}

// words is a row as numbers: the time, the flags and the mode, then three for
// each input, two for each output, one for each column, and the alarms' bits.
// A row is stored as a bit for each word that changed, and then the changes.
type words []uint64

func newWords(run *Run) words {
	return make(words, 3+3*len(run.Inputs)+2*len(run.Outputs)+len(run.Columns)+(len(run.Alarms)+63)/64)
}

func bit(on bool) uint64 {
	if on {
		return 1
	}
	return 0
}

// encoder writes the rows of a block. It does not allocate.
type encoder struct {
	columns, alarms  int
	now, last        words
	reason, strategy string
}

func newEncoder(run *Run) encoder {
	return encoder{columns: len(run.Columns), alarms: len(run.Alarms), now: newWords(run), last: newWords(run)}
}

// longestRow bounds what one row appends.
func (e *encoder) longestRow() int {
	return len(e.now)*(binary.MaxVarintLen64+1) + (2+cycle.MaxRequests)*(longestText+4*binary.MaxVarintLen64)
}

// begin starts a block, which owes nothing to the one before.
func (e *encoder) begin(block []byte, first uint64) []byte {
	clear(e.last)
	e.reason, e.strategy = "", ""
	return binary.AppendUvarint(block, first)
}

func (e *encoder) append(block []byte, at time.Time, in *cycle.Inputs, record *cycle.Record, commands []hal.Command) []byte {
	requests := in.Requests[:record.Answered]
	flags := uint64(len(requests)) << requestsBit
	for i, on := range switches(in) {
		flags |= bit(*on) << i
	}
	if record.Reason != e.reason || record.Strategy != e.strategy {
		e.reason, e.strategy, flags = record.Reason, record.Strategy, flags|newTexts
	}
	e.fill(append(e.now[:0], uint64(at.UnixMilli()), flags, uint64(record.Mode)), in, record, commands)
	block = e.appendChanges(block)
	if flags&newTexts != 0 {
		block = appendText(appendText(block, e.reason), e.strategy)
	}
	for _, r := range requests {
		for _, n := range [...]uint64{r.ID, uint64(r.Action), math.Float64bits(r.Value), math.Float64bits(r.Ramp)} {
			block = binary.AppendUvarint(block, n)
		}
		block = appendText(block, r.Name)
	}
	return block
}

func (e *encoder) fill(w words, in *cycle.Inputs, record *cycle.Record, commands []hal.Command) {
	for _, r := range in.Readings {
		w = append(w, math.Float64bits(r.Value), uint64(r.Quality), uint64(r.Age))
	}
	for _, c := range commands {
		w = append(w, math.Float64bits(c.Value), bit(c.Write))
	}
	for _, v := range record.Values[:e.columns] {
		w = append(w, uint64(math.Float32bits(float32(v))))
	}
	w = e.now[len(w):]
	clear(w)
	for i, alarm := range record.Alarms[:e.alarms] {
		w[i/64] |= bit(alarm.Active) << (i % 64)
	}
}

func (e *encoder) appendChanges(block []byte) []byte {
	mask := len(block)
	for range (len(e.now) + 7) / 8 {
		block = append(block, 0)
	}
	for i, word := range e.now {
		if word != e.last[i] {
			block[mask+i/8] |= 1 << (i % 8)
			block = binary.AppendVarint(block, int64(word-e.last[i]))
		}
	}
	copy(e.last, e.now)
	return block
}

func appendText(block []byte, text string) []byte {
	text = text[:min(len(text), longestText)]
	return append(append(block, byte(len(text))), text...)
}

// decoder reads the rows of a block.
type decoder struct {
	rest   []byte
	broken bool
	words  words
	row    Row
}

func newDecoder(run *Run) *decoder {
	return &decoder{words: newWords(run), row: Row{
		Inputs:   cycle.Inputs{Readings: make([]hal.Reading, len(run.Inputs))},
		Commands: make([]hal.Command, len(run.Outputs)),
		Values:   make([]float64, len(run.Columns)),
		Alarms:   make([]bool, len(run.Alarms)),
	}}
}

func (d *decoder) begin(block []byte) {
	clear(d.words)
	d.rest, d.broken, d.row.Reason, d.row.Strategy = block, false, "", ""
	d.row.Cycle = d.number() - 1
}

// next reports whether the block had another whole row.
func (d *decoder) next() bool {
	if len(d.rest) == 0 {
		return false
	}
	mask := d.take((len(d.words) + 7) / 8)
	for i := range d.words {
		if mask[i/8]>>(i%8)&1 != 0 {
			zigzag := d.number()
			d.words[i] += zigzag>>1 ^ -(zigzag & 1)
		}
	}
	d.spread()
	flags, row := d.words[1], &d.row
	if flags&newTexts != 0 {
		row.Reason, row.Strategy = d.text(), d.text()
	}
	row.Inputs.Requests = row.Inputs.Requests[:0]
	for range min(flags>>requestsBit, cycle.MaxRequests) {
		row.Inputs.Requests = append(row.Inputs.Requests, cycle.Request{
			ID: d.number(), Action: cycle.Action(d.number()),
			Value: math.Float64frombits(d.number()), Ramp: math.Float64frombits(d.number()), Name: d.text(),
		})
	}
	return !d.broken && d.words[2] <= uint64(loops.Safe)
}

// spread is the reverse of fill.
func (d *decoder) spread() {
	row, w := &d.row, d.words[3:]
	row.Cycle, row.Time, row.Mode = row.Cycle+1, time.UnixMilli(int64(d.words[0])).UTC(), loops.Mode(d.words[2])
	for i, on := range switches(&row.Inputs) {
		*on = d.words[1]>>i&1 != 0
	}
	for i := range row.Inputs.Readings {
		row.Inputs.Readings[i], w = hal.Reading{Value: math.Float64frombits(w[0]), Quality: hal.Quality(w[1]), Age: time.Duration(w[2])}, w[3:]
	}
	for i := range row.Commands {
		row.Commands[i], w = hal.Command{Value: math.Float64frombits(w[0]), Write: w[1] != 0}, w[2:]
	}
	for i := range row.Values {
		row.Values[i], w = float64(math.Float32frombits(uint32(w[0]))), w[1:]
	}
	for i := range row.Alarms {
		row.Alarms[i] = w[i/64]>>(i%64)&1 != 0
	}
}

func (d *decoder) take(n int) (taken []byte) {
	if n > len(d.rest) {
		d.rest, d.broken = nil, true
		return make([]byte, n)
	}
	taken, d.rest = d.rest[:n], d.rest[n:]
	return taken
}

func (d *decoder) number() uint64 {
	value, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.rest, d.broken = nil, true
		return 0
	}
	d.rest = d.rest[n:]
	return value
}

func (d *decoder) text() string { return string(d.take(int(d.take(1)[0]))) }
