package simreport

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"stoker/internal/study/chart"
	"stoker/internal/study/report"
	"stoker/loops"
	"stoker/testbench"
)

const mostEvents = 200 // that are marked and listed

// event is one of the controller's or of the scenario's, in words.
type event struct {
	testbench.Event
	alarm      *loops.Alarm // that is raised or cleared
	what, text string
	mark       chart.MarkKind // "" for none
}

// events puts causes before their effects.
func (r *Run) events(s *testbench.Score) (all []event) {
	for _, e := range s.Staged {
		told := event{Event: e, what: report.Capital(e.Kind), text: r.words.Within(e.Reason), mark: chart.Event}
		if e.Kind == testbench.ByOperator {
			told.mark = chart.Command
		}
		all = append(all, told)
	}
	for _, e := range s.Events {
		told := event{Event: e, what: report.Capital(e.Kind), text: r.words.Within(e.Reason)}
		switch i := slices.IndexFunc(s.Alarms, func(a loops.Alarm) bool { return a.Name == e.Name }); {
		case e.Kind == "mode":
			told.mark, told.what = chart.Mode, "Mode "+e.Name
		case e.Kind == "refused" || i < 0:
			told.mark = chart.Command
		case e.Kind == "alarm":
			told.alarm, told.mark, told.what = &s.Alarms[i], chart.Alarm, report.Capital(s.Alarms[i].Severity.String())
		default:
			told.alarm, told.text = &s.Alarms[i], r.words.Within(s.Alarms[i].Text)
		}
		all = append(all, told)
	}
	slices.SortStableFunc(all, func(a, b event) int { return cmp.Compare(a.Time, b.Time) })
	return all
}

// rank is higher for what is left out last.
func (e *event) rank() int {
	switch {
	case e.alarm == nil:
		return int(loops.Critical) + 1
	case e.mark == "":
		return -1
	}
	return int(e.alarm.Severity)
}

// gravest keeps the order of time.
func gravest(events []event) (kept []event) {
	places := make([]int, len(events))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(a, b int) int { return events[b].rank() - events[a].rank() })
	for _, i := range slices.Sorted(slices.Values(places[:min(len(places), mostEvents)])) {
		kept = append(kept, events[i])
	}
	return kept
}

func marks(events []event) (all []chart.Mark) {
	for _, e := range events {
		if e.mark == "" || e.Time < 0 {
			continue
		}
		mark := chart.Mark{X: float64(max(e.Time, 1)) / 3600, Kind: e.mark, Text: e.what} // the first sample is at 1 s
		if e.text != "" {
			mark.Text += ": " + e.text
		}
		if e.alarm != nil {
			mark.Severity = e.alarm.Severity.String()
		}
		all = append(all, mark)
	}
	return all
}

func eventSections(events, shown []event) []report.Section {
	s := report.Section{Title: "Events", Worded: true}
	if len(events) == 0 {
		s.Text = []string{"There were none."}
		return []report.Section{s}
	}
	s.Table = [][]string{{"time", "event", ""}}
	for _, e := range shown {
		when := "before"
		if e.Time >= 0 {
			when = report.Clock(e.Time)
		}
		s.Table = append(s.Table, []string{when, e.what, e.text})
	}
	if len(shown) == len(events) {
		return []report.Section{s}
	}
	s.Text = []string{fmt.Sprintf("These are the gravest %d of %d, and only they are marked. --json lists every mode and alarm.", len(shown), len(events))}
	return []report.Section{alarmCounts(events), s}
}

// alarmCounts has each alarm that was raised, however many events are left out.
func alarmCounts(events []event) report.Section {
	s := report.Section{Title: "Alarms", Worded: true, Table: [][]string{{"times", "first", "priority", ""}}}
	var firsts []event
	times := map[string]int{}
	for _, e := range events {
		if e.mark != chart.Alarm {
			continue
		}
		if times[e.Name] == 0 {
			firsts = append(firsts, e)
		}
		times[e.Name]++
	}
	for _, e := range firsts {
		s.Table = append(s.Table, []string{strconv.Itoa(times[e.Name]), report.Clock(e.Time), e.what, e.text})
	}
	return s
}
