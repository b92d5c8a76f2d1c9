package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"stoker/internal/study/replay"
	"stoker/internal/study/report"
	"stoker/loops"
	"stoker/testbench"
)

// replaySheet lays a replay out for a person.
type replaySheet struct{ scoreSheet }

func printReplay(w io.Writer, s *replay.Summary) error {
	var sheet replaySheet
	sheet.verdict(s)
	sheet.commands(s)
	sheet.signals(s)
	var events []testbench.Event
	for _, e := range s.Events {
		if e.Name == "" {
			e.Name, e.Reason = e.Reason, ""
		}
		events = append(events, testbench.Event{Time: int(e.Time), Kind: e.Kind, Name: e.Name, Reason: e.Reason})
	}
	sheet.events(events)
	var modes []string
	for _, mode := range loops.Modes() {
		if seconds := s.SecondsIn[mode.String()]; seconds > 0 {
			modes = append(modes, fmt.Sprintf("%s %.0f s", mode, seconds))
		}
	}
	sheet.printf("\nModes: %s\n", strings.Join(modes, ", "))
	_, err := io.WriteString(w, sheet.String())
	return err
}

func (t *replaySheet) verdict(s *replay.Summary) {
	what := "A historian's data in shadow"
	if s.Simulated {
		what = "A recording of a simulated plant"
	} else if s.Source == replay.FromRecording {
		what = "A recording"
	}
	t.printf("%s: %d cycles, %.4g h", what, s.Cycles, s.Hours)
	if s.Runs > 1 {
		t.printf(", in %d runs", s.Runs)
	}
	t.printf(".\nPlant time counts from %s.\n", cmp.Or(s.Start, "the first row"))
	switch {
	case s.Identical:
		t.printf("Identical: every command is the recorded one, bit for bit.\n")
	case s.FirstDifference != nil:
		t.printf("Not identical: the commands differ in %d cycles, first at %s.\n", s.Different, report.Clock(int(*s.FirstDifference)))
	}
	if s.Lost > 0 {
		t.printf("Note: %d cycles are missing from the recording.\n", s.Lost)
	}
	for _, note := range s.Notes {
		t.printf("Note: %s.\n", note)
	}
}

func (t *replaySheet) commands(s *replay.Summary) {
	above, below := []string{"mean", "mean", "rms from"}, []string{"command", "position", "position"}
	if s.Source == replay.FromRecording {
		above, below = append(above, "rms from", "most from"), append(below, "recorded", "recorded")
	}
	var second scoreSheet
	second.heading("Commands", below...)
	t.heading("", above...)
	t.printf("%s", strings.TrimPrefix(second.String(), "\n"))
	for _, c := range s.Commands {
		apart := c.FromRecorded
		figures := []float64{c.Command.Mean(), c.Position.Mean(), c.FromPosition.RMS(), apart.RMS(), max(-apart.Min, apart.Max)}
		t.figures(c.Name, c.Unit, figures[:len(below)]...)
	}
}

func (t *replaySheet) signals(s *replay.Summary) {
	t.heading("Estimates", "min", "mean", "max", "final")
	for _, e := range s.Estimates {
		if v := e.Value; v.Count > 0 {
			t.figures(e.Name, e.Unit, v.Min, v.Mean(), v.Max, v.Final)
		}
	}
	t.heading("Sensors", "mean", "bad (s)", "misfit σ")
	for _, sensor := range s.Sensors {
		t.signal(sensor.Name, sensor.Unit)
		t.printf(" %9s %9.0f %9s\n", figureOrDash(sensor.Reading.Mean()), sensor.BadSeconds, figureOrDash(sensor.Innovation.RMS()))
	}
}

// signal starts a row. A name that would push its figures out of their columns gets a line to itself.
func (t *replaySheet) signal(name, unit string) {
	const width = 22
	title := fmt.Sprintf("%-15s %s", name, unit)
	if utf8.RuneCountInString(title) > width {
		t.printf("  %s\n", name)
		title = fmt.Sprintf("%-15s %s", "", unit)
	}
	t.printf("  %-*s", width, title)
}

func (t *replaySheet) figures(name, unit string, figures ...float64) {
	t.signal(name, unit)
	for _, v := range figures {
		t.printf(" %9s", figureOrDash(v))
	}
	t.printf("\n")
}

func figureOrDash(v float64) string {
	if math.IsNaN(v) {
		return "-"
	}
	return report.Score(v)
}
