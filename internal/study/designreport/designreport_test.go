package designreport

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/loops"
)

func TestTheVerdictFollowsFromTheFigures(t *testing.T) {
	for want, edit := range map[string]func(r *loops.Report){
		"is sound on the model: stable and well damped, with a slowest time constant of 10 min. Each loop bears a gain that is off by a factor of 4.0, or 30 s": nil,

		"unstable on the model: an error doubles every 69 s": func(r *loops.Report) { r.Poles[0] = loops.Pole{Real: 1.01, TimeConstant: -100} },
		"an error never dies away":                           func(r *loops.Report) { r.Poles[0] = loops.Pole{Real: 1, TimeConstant: math.Inf(1)} },
		"unstable once its gains are rounded": func(r *loops.Report) {
			r.Fixed = &loops.FixedReport{Poles: []loops.Pole{{Imag: 1.1, TimeConstant: -10}}}
		},
		"at the primary air may be off by a factor of only 1.5": func(r *loops.Report) { r.Margins[1].GainUp = new(1.5) },
		"at the feed may be off by a factor of only 1.25":       func(r *loops.Report) { r.Margins[0].GainDown = 0.8 },
		"phase margin at the feed is 29°":                       func(r *loops.Report) { r.Margins[0].Phase = new(29.9) },
		"amplifies some disturbances 2.50 times":                func(r *loops.Report) { r.Margins[0].SensitivityPeak = 2.5 },
		"damping of 0.10. It also is slow":                      func(r *loops.Report) { r.Poles[0].Damping, r.Poles[0].TimeConstant = 0.1, 8000 },
		"closes no loop":                                        func(r *loops.Report) { r.Poles = nil },
	} {
		r := &loops.Report{Strategy: "lqr", Poles: []loops.Pole{{Real: 0.998, TimeConstant: 600, Damping: 1}}, Margins: []loops.LoopMargin{
			{Actuator: "feed", GainUp: new(4.0), Phase: new(60.0), Delay: new(30.0), SensitivityPeak: 1.2}, {Actuator: "primary_air", SensitivityPeak: 1},
		}}
		if edit != nil {
			edit(r)
		}
		if v := judge(r); !strings.Contains(v.Text, want) || v.Sound != (edit == nil) {
			t.Errorf("%+v; want %q", v, want)
		}
	}
}

func design(t *testing.T, s *site.Site, strategy string, fixed bool) *Design {
	t.Helper()
	r, err := s.Control.Tuning.Report(strategy, s.Control.Furnace.Lumped, fixed)
	if err != nil && !Unstable(&r) {
		t.Fatal(err)
	}
	return &Design{s, &r}
}

func TestEveryStrategyFollowsAStepOfO2(t *testing.T) {
	for _, plant := range []string{"grate", "fluidbed", "sludge"} {
		s, err := site.Builtin(plant)
		if err != nil {
			t.Fatal(err)
		}
		for i, strategy := range s.Control.Tuning.Strategies() {
			r, err := design(t, s, strategy, i == 0).respond(s.Control.Furnace.Lumped.SetpointFor(furnace.O2))
			if err != nil || !r.settled() || r.unsettled < 10 || math.Abs(r.end-r.start-0.5) > 0.03 {
				t.Errorf("%s under %s: %+v, %v", plant, strategy, r, err)
			}
		}
	}
}

// The poles come from eigenvalues and the response from stepping through time, so each checks the other.
func TestAResponseDiesAwayAsItsSlowestPoleSaysOrNotAtAll(t *testing.T) {
	text, _ := boards.Template("sludge", "sim", "")
	respond := func(changes ...string) (*Design, *response) {
		s, err := site.Parse("site.toml", []byte(testenv.Override(t, text, changes...)))
		if err != nil {
			t.Fatal(err)
		}
		d := design(t, s, "pid", false)
		r, err := d.respond(0)
		if err != nil {
			t.Fatal(err)
		}
		return d, r
	}
	d, r := respond()
	minutes, values := r.trend.X(), r.trend.Values(0)
	early, late := len(values)/4, len(values)/2
	timeConstant := 60 * (minutes[late] - minutes[early]) / math.Log((r.target-values[early])/(r.target-values[late]))
	if want := d.Report.Poles[0].TimeConstant; math.Abs(timeConstant/want-1) > 0.1 {
		t.Errorf("it dies away in %.0f s, and the pole says %.0f s", timeConstant, want)
	}
	if d, r = respond("pid.o2.gain = 5000"); !Unstable(d.Report) || r.settled() {
		t.Errorf("with far too much gain: %+v, %+v", judge(d.Report), r)
	}
}

func usualGrate(t *testing.T, changes ...string) *site.Site {
	t.Helper()
	text, err := os.ReadFile(testenv.SiteFile(t, "smallest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := site.Parse("site.toml", []byte(string(text)+strings.Join(changes, "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAVerdictSaysWhetherItMattersAndWhatToDo(t *testing.T) {
	s := usualGrate(t)
	for strategy, want := range map[string]string{
		"lqr": `^The site's fallback, acc, is stable and can be run, but has a weakness: --strategy acc `,
		"acc": `^This site runs lqr, and acc drives only in fallback\. It can be run.* watch the primary air.* lower the gains under \[acc\]`,
		"pid": `^This site runs lqr, so this matters only if pid is chosen\. That is no danger`,
		"mpc": `^$`,
	} {
		d := design(t, s, strategy, false)
		if v := d.Verdict(); !regexp.MustCompile(want).MatchString(v.Advice) {
			t.Errorf("%s: %+v", strategy, v)
		}
	}
	if v := design(t, usualGrate(t, "\n[acc]\nsteam_air = { gain = 9, lead = 40 }"), "lqr", false).Verdict(); !strings.Contains(v.Advice, "do not run the site until its fallback") {
		t.Errorf("with an unstable fallback: %+v", v)
	}
}

// The margin comes from the frequency response, and the swing from stepping through time.
func TestALoopSwingsBeyondItsGainMargin(t *testing.T) {
	withAirGain := func(by float64) *Design {
		return design(t, usualGrate(t, fmt.Sprintf("\n[acc]\nsteam_air = { gain = %f, lead = 40 }\no2_air = %f\ndemand_air = %f\nexchange = 0", 2*by, 0.1*by, by)), "acc", false)
	}
	margin := worstOf(withAirGain(1).Report.Margins).gain
	for share, settles := range map[float64]bool{0.85: true, 1.15: false} {
		d := withAirGain(share * margin.value)
		r, err := d.respond(d.Control.Furnace.Lumped.SetpointFor(furnace.O2))
		if err != nil || margin.at != "primary air" || r.settled() != settles {
			t.Errorf("at %g of the margin %v: %+v, %v", share, margin, r, err)
		}
	}
}
