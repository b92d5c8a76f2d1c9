package lockstep

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/store/state"
	"stoker/internal/study/replay"
	"stoker/internal/testenv"
	"stoker/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func options(plant string, log io.Writer) Options {
	return Options{Site: must(site.Builtin(plant)), Version: "test", Log: slog.New(slog.NewTextHandler(log, nil))}
}

// largest has 48 sensors and 31 actuators, under a plant's own names and units.
func largest(tb testing.TB, tables ...string) Options {
	return Options{Site: must(site.Load(testenv.SiteFile(tb, "largest_grate", tables...))), Version: "test", Log: slog.New(slog.DiscardHandler)}
}

// session is a simulated plant under a controller that is called directly: the answer that the link must give.
type session struct {
	input    [][]string // with the header
	commands [][]hal.Command
	outputs  []string
}

func newSession(o Options, cycles int) session {
	backend := sim.NewBackend(must(sim.ForSite(o.Site.Line, o.Site.Control.Furnace, sim.Options{Seed: 1, Noise: true, RandomWaste: true})))
	controller := must(cycle.New(o.Overlay.On(o.Site.Control), backend.Inputs(), backend.Outputs()))
	s := session{input: [][]string{slices.Clone(backend.Inputs())}, outputs: backend.Outputs()}
	readings := make([]hal.Reading, len(backend.Inputs()))
	for range cycles {
		backend.Read(readings)
		var row []string
		for _, r := range readings {
			row = append(row, strconv.FormatFloat(r.Value, 'g', -1, 64))
		}
		controller.Step(cycle.Inputs{Readings: readings, Acknowledged: true})
		backend.Write(controller.Commands())
		s.input, s.commands = append(s.input, row), append(s.commands, slices.Clone(controller.Commands()))
	}
	return s
}

func (s session) text() string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(s.input)
	return text.String()
}

func (s session) set(line int, name, cell string) {
	s.input[line-1][slices.Index(s.input[0], name)] = cell
}

func (s session) addColumn(name, cell string) {
	for i := range s.input {
		s.input[i] = append(s.input[i], cell)
	}
	s.input[0][len(s.input[0])-1] = name
}

func run(o Options, input string) (answers [][]string, err error) {
	var out bytes.Buffer
	err = Run(context.Background(), strings.NewReader(input), &out, o)
	return must(csv.NewReader(&out).ReadAll()), err
}

func (s session) check(t *testing.T, answers [][]string) {
	t.Helper()
	if len(answers) != len(s.input) {
		t.Fatalf("%d lines answer %d", len(answers), len(s.input))
	}
	for row, commands := range s.commands {
		for i, want := range commands {
			cell := answers[row+1][slices.Index(answers[0], s.outputs[i])]
			if got, _ := strconv.ParseFloat(cell, 64); want.Write != (cell != "") || want.Write && got != want.Value {
				t.Fatalf("row %d: %s is %q, want %+v", row+1, s.outputs[i], cell, want)
			}
		}
	}
}

func mustReplayExactly(t *testing.T, o Options, cycles int) {
	t.Helper()
	summary := must(replay.Recording(must(recording.Open(o.RecordDir)), replay.Options{Site: o.Site, Stoker: o.Version}))
	if !summary.Identical || int(summary.Cycles) != cycles || summary.Lost != 0 {
		t.Errorf("the replay has %d cycles of %d, of which %d differ", summary.Cycles, cycles, summary.Different)
	}
}

func TestCommandsAreTheControllersAndReplay(t *testing.T) {
	for plant, overlay := range map[string]recording.Overlay{
		"grate": {Strategy: "pid", TestSignal: true}, "fluidbed": {Arith: cycle.Fixed}, "sludge": {},
	} {
		t.Run(plant, func(t *testing.T) {
			var log strings.Builder
			o := options(plant, &log)
			o.Overlay, o.RecordDir, o.StateDir = overlay, t.TempDir(), t.TempDir()
			s := newSession(o, 900)
			answers := must(run(o, s.text()))
			s.check(t, answers)
			mustReplayExactly(t, o, 900)
			if mode := answers[900][slices.Index(answers[0], "mode")]; mode != "auto" || !strings.Contains(log.String(), "mode=auto") {
				t.Errorf("it ends in %s:\n%s", mode, &log)
			}
		})
	}
}

func TestTheLargestLayoutRunsReplaysAndExportsByRole(t *testing.T) {
	o := largest(t)
	o.RecordDir = t.TempDir()
	s := newSession(o, 900)
	answers := must(run(o, s.text()))
	s.check(t, answers)
	mustReplayExactly(t, o, 900)

	var text strings.Builder
	if err := must(recording.Open(o.RecordDir)).Export(&text, recording.Selection{Columns: []string{"furnace_temp", "feed_command", "TI-330"}}); err != nil {
		t.Fatal(err)
	}
	rows := must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
	const want = "time,plant_time,Feuerraum T,Stößel 1_command,Stößel 2_command,Stößel 3_command,Stößel 4_command,TI-330,mode"
	if got := strings.Join(rows[0], ","); got != want || rows[900][8] != "auto" {
		t.Fatalf("the export has %s, and ends in %v", got, rows[900])
	}
	sent := must(strconv.ParseFloat(s.input[900][slices.Index(s.input[0], "Feuerraum T")], 32))
	if got := must(strconv.ParseFloat(rows[900][2], 32)); got != sent || got < 1500 {
		t.Errorf("%v °F is exported as %v", sent, got)
	}
}

func TestTheTestSignalGoesByNameOrRole(t *testing.T) {
	const halfSize = 2.5 // a feeder that is not shaken moves a little, to make up for the others
	moved := func(table string) (names []string) {
		o := largest(t, "[test_signal]", table)
		s := newSession(o, 605) // which ends in the first seconds of auto
		o.Overlay.TestSignal = true
		last := must(run(o, s.text()))[605]
		for i, name := range s.outputs {
			if math.Abs(must(strconv.ParseFloat(last[i], 64))-s.commands[604][i].Value) > halfSize && strings.HasPrefix(name, "Stößel") {
				names = append(names, name)
			}
		}
		return names
	}
	if got := moved(`"Stößel 2" = { size = 5, hold = 60 }`); !slices.Equal(got, []string{"Stößel 2"}) {
		t.Errorf("by name it moves %q", got)
	}
	if got := moved("feed = { size = 5, hold = 60 }\n'Stößel 2' = { size = 0, hold = 60 }"); !slices.Equal(got, []string{"Stößel 1", "Stößel 3", "Stößel 4"}) {
		t.Errorf("by role it moves %q", got)
	}
}

func TestTheFormOfTheInputDoesNotMatter(t *testing.T) {
	var log strings.Builder
	o := options("grate", &log)
	s := newSession(o, 400)
	s.addColumn("note", `a, ""b""`)
	s.addColumn("time", "2026-01-05T00:00:00Z")
	text := byteOrderMark
	for _, row := range s.input {
		slices.Reverse(row)
		text += " " + row[0] + "\t,\"" + strings.Join(row[1:], `" , " `) + "\"\r\n\r\n"
	}
	s.check(t, must(run(o, strings.TrimSpace(text))))
	if strings.Count(log.String(), "ignoring") != 1 || !strings.Contains(log.String(), "time, note") {
		t.Errorf("the log is:\n%s", &log)
	}
}

func TestCellsAndOptionalColumnsReachTheController(t *testing.T) {
	o := options("grate", io.Discard)
	f := o.Site.Control.Furnace
	f.Setpoints[f.SetpointFor("steam")].Name = "1LBA10 CF001"
	o.RecordDir = t.TempDir()
	s := newSession(o, 4)
	s.addColumn("steam_setpoint", "250")
	s.set(2, "o2", "")
	s.set(3, "o2", "NaN")
	s.set(4, "o2", "-Inf")
	s.set(5, "o2", "6.5e0")
	must(run(o, s.text()))

	var got []hal.Reading
	err := must(recording.Open(o.RecordDir)).Walk(func(e *recording.Entry) error {
		got = append(got, e.Inputs.Readings[slices.Index(e.Run.Inputs, "o2")])
		if i := slices.Index(e.Run.Inputs, "1LBA10 CF001_setpoint"); i < 0 || e.Inputs.Readings[i].Value != 250 {
			t.Errorf("the setpoint is not among %v", e.Run.Inputs)
		}
		return nil
	})
	want := []hal.Reading{{Quality: hal.Missing}, {Quality: hal.Missing}, {Quality: hal.Fault}, {Value: 6.5, Quality: hal.Good}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("O2 read %v (%v), want %v", got, err, want)
	}

	s.addColumn("1LBA10 CF001_setpoint", "250")
	if _, err := run(o, s.text()); err == nil || !strings.Contains(err.Error(), "duplicate") {
		t.Errorf("a setpoint under both of its names gave %v", err)
	}
}

func TestBadInputIsNamedAndLosesNothing(t *testing.T) {
	const last = 81
	for want, spoil := range map[string]func(s session){
		"line 1: the header lacks o2, enable":                       func(s session) { s.set(1, "o2", "O2"); s.set(1, "enable", "on") },
		`line 1, column 2: "steam" is a duplicate of column 1`:      func(s session) { s.input[0][1] = "steam" },
		"line 1: the header is one column":                          func(s session) { s.input[0] = []string{strings.Join(s.input[0], ";")} },
		"line 1: the input is empty":                                func(s session) { clear(s.input) },
		`line 81, column 2: the row ends before "o2": it has 1 `:    func(s session) { s.input[last-1] = s.input[last-1][:1] },
		"cells, and the header has only":                            func(s session) { s.input[last-1] = append(s.input[last-1], "1") },
		`line 81, column 2: o2 is "6,5", which is not a number`:     func(s session) { s.set(last, "o2", "6,5") },
		"line 81: the line is longer than the limit of 65536 bytes": func(s session) { s.set(last, "o2", strings.Repeat("0", 1<<20)) },
	} {
		o := options("grate", io.Discard)
		o.RecordDir = t.TempDir()
		s := newSession(o, last-1)
		spoil(s)
		answers, err := run(o, s.text())
		bad, ok := errors.AsType[*InputError](err)
		if !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
			continue
		}
		if len(answers) != bad.Line-1 {
			t.Errorf("%s: %d lines were answered", want, len(answers))
		}
		if bad.Line == last {
			mustReplayExactly(t, o, last-2)
		}
	}
}

func TestBadQuotes(t *testing.T) {
	for line, want := range map[string]string{
		`a,"b`:    "input line 1, column 2: a quote is not closed on its line",
		`"a"b,c`:  `input line 1, column 1: "b" follows the closing quote`,
		`a,b,"""`: "input line 1, column 3: a quote is not closed on its line",
	} {
		if err := newReader(strings.NewReader(line + "\n\"")).next(); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}

// The simulator sends no row before it has the answer to the last, and never closes the input.
func TestEachRowIsAnsweredAtOnceAndASignalLosesNothing(t *testing.T) {
	o := options("sludge", io.Discard)
	o.RecordDir, o.StateDir = t.TempDir(), t.TempDir()
	in, toLink := io.Pipe()
	defer toLink.Close()
	fromLink, out := io.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- Run(ctx, in, out, o) }()

	answers := bufio.NewScanner(fromLink)
	for line := range strings.Lines(newSession(o, 25).text()) {
		must(io.WriteString(toLink, line))
		answers.Scan()
	}
	stop()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	mustReplayExactly(t, o, 25)
	store := must(state.Open(o.StateDir, o.Log))
	defer store.Close()
	if memory := store.Load(); memory.Plant != "sludge" {
		t.Errorf("the state is %+v", memory)
	}
}

// endless repeats the rows of a session after its header.
type endless struct {
	rest, rows string
}

func (e *endless) Read(p []byte) (int, error) {
	if e.rest == "" {
		e.rest = e.rows
	}
	n := copy(p, e.rest)
	e.rest = e.rest[n:]
	return n, nil
}

// warmLink is in auto, and has rows for as long as its session lasts.
func warmLink(tb testing.TB, recordDir string) *link {
	o := largest(tb)
	o.RecordDir = recordDir
	text := newSession(o, 2000).text()
	_, rows, _ := strings.Cut(text, "\n")
	l := &link{Options: o, reader: newReader(&endless{text, rows}), writer: writer{out: io.Discard}}
	err := l.exchangeHeaders()
	for range 1000 {
		err = errors.Join(err, l.answer())
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = l.close() })
	return l
}

func TestARowAllocatesNothing(t *testing.T) {
	l := warmLink(t, "")
	allocations := testing.AllocsPerRun(1, func() {
		for range 500 {
			_ = l.answer()
		}
	})
	if allocations != 0 || l.reader.line != 2001 {
		t.Errorf("%v allocations up to line %d", allocations, l.reader.line)
	}
}

// BenchmarkRow is all that the link does for a row of the largest layout, but the cycle. It must stay under 50 µs.
func BenchmarkRow(b *testing.B) {
	l := warmLink(b, b.TempDir())
	record := must(l.cycle())
	b.ReportAllocs()
	for b.Loop() {
		err := errors.Join(l.reader.next(), l.reader.readings(l.header, l.inputs.Readings), l.storage.add(l.inputs, record))
		l.events.Add(record)
		if err = errors.Join(err, l.writer.row(l.controller.Commands(), record)); err != nil {
			b.Fatal(err)
		}
	}
	if each := float64(b.Elapsed().Microseconds()) / math.Max(float64(b.N), 1000); each > 50 {
		b.Errorf("a row takes %.1f µs", each)
	}
}
