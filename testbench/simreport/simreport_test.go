package simreport

import (
	"math"
	"slices"
	"strings"
	"testing"

	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/testbench"
)

// The samples of a short run are played again and again, as a week with an alarm every minute.
func TestALongRunOnTheLargestGrateStaysSmallAndKeepsWhatMatters(t *testing.T) {
	s, err := site.Load(testenv.SiteFile(t, "largest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	var samples []testbench.Sample
	score, err := testbench.Run(testbench.Trial{Site: s, Hours: 0.1, Watch: func(s *testbench.Sample) error {
		samples = append(samples, testbench.Sample{Names: s.Names, Values: slices.Clone(s.Values)})
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	const week = 7 * 24 * 3600
	run, o2 := New(s), slices.Index(samples[0].Names, "AI-7.1_measured")
	for now := 10; now <= week; now += 10 {
		sample := samples[now/10%len(samples)]
		sample.Time = now
		if now == week/2 {
			sample.Values = slices.Clone(sample.Values)
			sample.Values[o2] = 0.25
		}
		run.Add(&sample)
		if now%60 == 0 {
			score.Events = append(score.Events, testbench.Event{Time: now, Kind: "alarm", Name: "burner_on", Reason: "the burner is on"})
		}
	}
	score.Events = append(score.Events, testbench.Event{Time: week, Kind: "alarm", Name: "low_temp", Reason: "furnace_temp is low"})
	d := run.ClosedLoop(score)
	page, err := d.HTML("test")
	if err != nil || len(page) > 2<<20 || d.Good {
		t.Errorf("%d bytes, %v: %s", len(page), err, d.Verdict)
	}
	t.Logf("%d bytes", len(page))
	for _, want := range []string{"1 critical alarm, 10080 notices", "<th>168:00:00</th><td>Critical</td><td>furnace temperature is low", "gravest 200 of 10081", "<th>10080</th>"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	c := d.Sections[1].Charts[1]
	if dip := slices.Index(c.Series[1].Values, 0.25); dip < 0 || math.Abs(c.X[dip]-84) > 0.5 || len(c.Limits) != 1 {
		t.Errorf("%s has its dip at point %d, and limits %v", c.Title, dip, c.Limits)
	}
}
