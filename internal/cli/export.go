package cli

import "stoker/internal/store/recording"

type exportCmd struct {
	Recording string           `arg:"" help:"A recording: its directory, the state directory above it, or one file."`
	Columns   []string         `placeholder:"A,B" help:"The columns, beside time, plant_time and mode. A role stands for all of its signals. Default: all."`
	From      recording.Moment `placeholder:"TIME" help:"Start at a time such as 2026-03-01T14:00, local unless it names a zone, or at a plant time such as 90m."`
	To        recording.Moment `placeholder:"TIME" help:"End before this time."`
	CSV       string           `name:"csv" default:"-" placeholder:"FILE" help:"Where to write. Default: standard output."`
}

func (c *exportCmd) Run(out streams) error {
	opened, err := recording.Open(c.Recording)
	if err != nil {
		return badInput(err)
	}
	if err := checkOutput(c.CSV, opened.Files...); err != nil {
		return err
	}
	file := &lateFile{path: c.CSV, stdout: out.stdout}
	if err := file.finish(opened.Export(file, recording.Selection{Columns: c.Columns, From: c.From, To: c.To})); err != nil {
		return err
	}
	printNotes(out.stderr, opened.Notes)
	return nil
}
