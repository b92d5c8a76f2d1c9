package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"stoker/internal/site"
	"stoker/internal/store/bounded"
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/report"
	"stoker/sim"
	"stoker/testbench"
	"stoker/testbench/simreport"
)

type simCmd struct {
	Plant        string `placeholder:"PLANT" help:"What to simulate: fleet, or the built-in grate, fluidbed or sludge. With --site, the type of the site."`
	Site         string `placeholder:"FILE" help:"Control with this site file and hold its setpoints, in place of the built-in site. A version 2 file gets a furnace of its own layout and size."`
	furnaceFlags `embed:""`
	Strategy     string `placeholder:"NAME" help:"The strategy; plc scores the simulated plant's own control alone. Default: the site's. {strategies}"`
	arithFlag
	modelFlag
	TestSignal  bool     `help:"Shake the actuators gently in auto, to gather data for tune or ident."`
	Scenario    string   `placeholder:"NAME" help:"What happens to the plant. Default: the first. {scenarios}"`
	Seed        uint64   `default:"1" help:"Chooses the random waste and the sensors' noise."`
	Hours       *float64 `placeholder:"H" help:"Plant hours to score, after one of warm-up (three on a version 2 grate). Default: the scenario's length."`
	Vary        []string `placeholder:"NAME=FACTOR" help:"Multiply a constant of the plant, unknown to the controller. Repeatable. {variations}"`
	Misstate    []string `placeholder:"SIGNAL.lag=FACTOR" help:"Multiply the lag or the delay that the site gives a signal, such as o2.delay=3. The plant keeps its own. Repeatable."`
	Setpoint    []string `placeholder:"NAME=VALUE" help:"Hold another setpoint. Repeatable."`
	faultFlag   `embed:""`
	Operator    []string `placeholder:"MODE@TIME" help:"Ask for a mode, a reset or a restart of stoker, such as manual@30m. Repeatable."`
	RandomWaste bool     `help:"Add the random waste to any scenario."`
	Inputs      string   `placeholder:"FILE" help:"Run open loop, without noise, from a CSV file of time (s) and any actuators and disturbances."`
	CSV         string   `name:"csv" placeholder:"FILE" help:"Write every signal: a row for each second, or for each row of --inputs. - is standard output."`
	Record      string   `placeholder:"DIR" help:"Record what the controller saw and did, warm-up included, for tune, compare, ident, replay and export."`
	Report      string   `placeholder:"FILE.html" help:"Also write a self-contained page with the trends and the events."`
	JSON        bool     `name:"json" help:"Print the result as JSON."`
}

// faultFlag is shared by sim and rig.
type faultFlag struct {
	Fault []string `placeholder:"TARGET:KIND@START+LENGTH" help:"Inject a fault after the warm-up, such as o2:frozen@30m+10m. A sensor can be open, frozen, plugged, drifting[=PER_MINUTE] or spiking[=SIZE], an O2 analyser calibrating, and an actuator stuck. Also chute:blocked, bus:silent, enable:off, feed_stop:on, burner_unavailable:on and draught_limit:on. Repeatable."`
}

func (c *simCmd) Run(out streams) error {
	if err := c.checkFlags(); err != nil {
		return badInput(err)
	}
	vary, err := parsePairs("--vary", "burn_rate=0.8", c.Vary)
	if err != nil {
		return badInput(err)
	}
	if c.Inputs != "" {
		return c.runOpenLoop(out, vary)
	}
	return c.runClosedLoop(out, vary)
}

func (c *simCmd) checkFlags() error {
	switch {
	case c.Plant == "" && c.Site == "" && c.Furnace == nil:
		return errNoPlant
	case c.Hours != nil && !(*c.Hours > 0):
		return fmt.Errorf("--hours must be more than 0, not %g", *c.Hours)
	case c.CSV == "-" && c.JSON:
		return errors.New("--csv - and --json cannot share standard output")
	case c.Inputs != "" && c.Record != "":
		return errors.New("with --inputs no controller runs, so there is nothing to --record: use --csv")
	case c.Record != "" && holdsRecording(c.Record):
		return fmt.Errorf("%s already holds a recording: remove it, or --record to another directory", c.Record)
	case c.Inputs != "" && (c.Strategy != "" || c.PLC != "" || c.Arith != "" || c.Model != "" || c.TestSignal || c.Scenario != "" || c.Hours != nil || c.Setpoint != nil || c.Misstate != nil || c.RandomWaste || c.Fault != nil || c.Operator != nil):
		return errors.New("with --inputs the file alone drives the plant: leave out --strategy, --plc, --arith, --model, --test-signal, --scenario, --hours, --misstate, --setpoint, --fault, --operator and --random-waste")
	}
	return c.checkOutputs(c.Inputs, c.Site, string(c.Model))
}

// checkOutputs refuses a --csv or a --report that would destroy a source or the other, and a report that cannot be written.
func (c *simCmd) checkOutputs(sources ...string) error {
	if err := checkOutput(c.CSV, sources...); err != nil || c.Report == "" {
		return err
	}
	if c.Record != "" && filepath.Clean(c.Record) == filepath.Clean(c.Report) {
		return fmt.Errorf("two results cannot both go to %s", c.Report)
	}
	csv := c.CSV
	if csv == "-" {
		csv = ""
	}
	return badInput(checkTargets(sources, csv, c.Report))
}

// watch adds the report to what takes a run's samples, which may be nil.
func (c *simCmd) watch(page *simreport.Run, other func(*testbench.Sample) error) func(*testbench.Sample) error {
	if c.Report == "" {
		return other
	}
	return func(s *testbench.Sample) error {
		page.Add(s)
		if other == nil {
			return nil
		}
		return other(s)
	}
}

// concludeSim writes a run's page, and prints its result even if that fails.
func concludeSim[T any](c *simCmd, w io.Writer, result T, print func(io.Writer, T) error, page func(T) *report.Document) error {
	err := writeReport(c.Report, func(version string) ([]byte, error) { return page(result).HTML(version) })
	switch {
	case c.CSV == "-":
		return err
	case c.JSON:
		return errors.Join(err, writeJSON(w, result))
	}
	return errors.Join(err, print(w, result))
}

func (c *simCmd) runClosedLoop(out streams, vary map[string]float64) error {
	trial, err := c.trial(vary)
	if err != nil {
		return badInput(err)
	}
	if err := c.checkOutputs(trial.Site.NamedModel); err != nil {
		return err
	}
	warnOfMisfit(out.stderr, trial.Site)
	samples := sampleFile{lateFile: lateFile{path: c.CSV, stdout: out.stdout}}
	page := simreport.New(trial.Site)
	trial.Watch = c.watch(page, samples.watcher())
	if c.Record != "" {
		trial.Record = &testbench.Recording{Dir: c.Record, Stoker: version(), Start: time.Now().Truncate(time.Second)}
	}
	score, err := testbench.Run(trial)
	if recording := trial.Record; recording != nil && recording.Err != nil {
		return errors.Join(recording.Err, samples.finish(nil))
	} else if recording != nil && recording.Removed > 0 {
		fmt.Fprintf(out.stderr, "stoker: the recording holds only the last %d MB of the run; size_mb under [recording] allows more\n", trial.Site.Recording.Size>>20)
	}
	if err := samples.finish(err); err != nil {
		return err
	}
	return concludeSim(c, out.stdout, score, printScore, page.ClosedLoop)
}

func (c *simCmd) runOpenLoop(out streams, vary map[string]float64) error {
	s, err := siteOf(c.chooseSimulated(c.Site, c.Plant, c.Model))
	if err != nil {
		return badInput(err)
	}
	if err := c.checkOutputs(s.NamedModel); err != nil {
		return err
	}
	warnOfMisfit(out.stderr, s)
	script, err := c.script(s, vary)
	if err != nil {
		return badInput(err)
	}
	if len(script.Unknown) > 0 {
		fmt.Fprintf(out.stderr, "stoker: %s: ignoring columns that this plant does not have: %q\n", c.Inputs, script.Unknown)
	}
	samples := sampleFile{lateFile: lateFile{path: c.CSV, stdout: out.stdout}}
	page := simreport.New(s)
	summary, err := script.Run(c.watch(page, samples.watcher()))
	if err := samples.finish(err); err != nil {
		return err
	}
	return concludeSim(c, out.stdout, summary, printOpenLoop, page.OpenLoop)
}

func (c *simCmd) trial(vary map[string]float64) (testbench.Trial, error) {
	t := testbench.Trial{Strategy: c.Strategy, Arith: c.Arith, TestSignal: c.TestSignal, Scenario: c.Scenario, Seed: c.Seed, Vary: vary, RandomWaste: c.RandomWaste}
	t.Furnace, t.PLC = c.number(), c.PLC
	if c.Hours != nil {
		t.Hours = *c.Hours
	}
	var err error
	if t.Faults, err = parseEach(c.Fault, sim.ParseFault); err != nil {
		return t, err
	}
	if t.Orders, err = parseEach(c.Operator, testbench.ParseOrder); err != nil {
		return t, err
	}
	if t.Setpoints, err = parsePairs("--setpoint", "steam=90", c.Setpoint); err != nil {
		return t, err
	}
	t.Misstate, err = parsePairs("--misstate", "o2.delay=3", c.Misstate)
	if err != nil {
		return t, err
	}
	t.Site, err = siteOf(c.chooseSimulated(c.Site, c.Plant, c.Model))
	if err != nil || c.Site == "" || t.Site.Control.Furnace.Version >= 2 {
		return t, err
	}
	f := t.Site.Control.Furnace
	for _, name := range testbench.Setpoints(f.Type) {
		if _, given := t.Setpoints[name]; !given && f.Setpoint(name) >= 0 {
			t.Setpoints[name] = f.Setpoints[f.Setpoint(name)].Value
		}
	}
	return t, nil
}

func (c *simCmd) script(s *site.Site, vary map[string]float64) (*testbench.Script, error) {
	file, err := bounded.Open(c.Inputs, plantdata.LargestFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read the inputs: %w", err)
	}
	defer file.Close()
	return testbench.ReadSiteScript(c.Inputs, file, s, sim.Options{Vary: vary, Furnace: c.number()})
}

func holdsRecording(path string) bool {
	_, err := recording.Open(path)
	return err == nil
}
