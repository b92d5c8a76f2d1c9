package cli

import (
	"errors"
	"fmt"

	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/replay"
)

type replayCmd struct {
	Site     string `arg:"" help:"The site file. For a run of a built-in site, what stoker init prints."`
	File     string `arg:"" help:"A recording, as a directory or one file, or a historian's export."`
	Strategy string `placeholder:"NAME" help:"What if: the strategy, in place of the recording's or the site's. {strategies}"`
	arithFlag
	modelFlag
	Strict bool   `help:"Exit with 1 unless every command is the recorded one."`
	CSV    string `name:"csv" placeholder:"FILE" help:"Write every cycle: readings, estimates and commands. - is standard output."`
	JSON   bool   `name:"json" help:"Print the summary as JSON."`

	Between string `group:"A historian's export" enum:"interpolate,hold" default:"interpolate" placeholder:"HOW" help:"Between two samples: interpolate (the default) or hold."`
	historyFlags
}

func (c *replayCmd) Run(out streams) error {
	if c.CSV == "-" && c.JSON {
		return badInput(errors.New("--csv - and --json cannot share standard output"))
	}
	if err := checkOutput(c.CSV, c.Site, c.File, c.MapFile, string(c.Model)); err != nil {
		return err
	}
	s, err := loadSite(c.Site, c.Model)
	if err != nil {
		return badInput(err)
	}
	if err := checkOutput(c.CSV, s.NamedModel); err != nil {
		return err
	}
	o := replay.Options{Site: s, Strategy: c.Strategy, Arith: c.Arith, Stoker: version()}
	file := &lateFile{path: c.CSV, stdout: out.stdout}
	if c.CSV != "" {
		o.CSV = file
	}
	play := c.playHistorian
	if recording.IsRecording(c.File) {
		play = c.playRecording
	}
	summary, err := play(o)
	if err := file.finish(err); err != nil {
		return err
	}
	if err := c.print(out, summary); err != nil || !c.Strict || summary.Identical {
		return err
	}
	return fmt.Errorf("the commands differ from the recording's in %d cycles", summary.Different)
}

func (c *replayCmd) print(out streams, summary *replay.Summary) error {
	switch {
	case c.CSV == "-":
		printNotes(out.stderr, summary.Notes)
		return nil
	case c.JSON:
		return writeJSON(out.stdout, summary)
	}
	return printReplay(out.stdout, summary)
}

func (c *replayCmd) playRecording(o replay.Options) (*replay.Summary, error) {
	recording, err := recording.Open(c.File)
	if err != nil {
		return nil, err
	}
	if err := c.refuseFor(c.File); err != nil {
		return nil, err
	}
	if err := checkOutput(c.CSV, recording.Files...); err != nil {
		return nil, err
	}
	return replay.Recording(recording, o)
}

func (c *replayCmd) playHistorian(o replay.Options) (*replay.Summary, error) {
	mapping, err := c.mapping(o.Site.Control.Furnace)
	if err != nil {
		return nil, err
	}
	table, err := plantdata.ReadFile(c.File, mapping.Ask(c.Options()))
	if err != nil {
		return nil, err
	}
	if c.Strict {
		return nil, fmt.Errorf("--strict compares with recorded commands, and %s is not a recording by stoker", c.File)
	}
	return replay.Historian(table, mapping, c.Between == "hold", o)
}
