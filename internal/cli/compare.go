package cli

import (
	"io"
	"path/filepath"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/internal/study/compare"
	"stoker/internal/study/plantdata"
	"stoker/loops"
)

type compareCmd struct {
	Site   string `arg:"" help:"The site file."`
	Data   string `arg:"" help:"A recording or a historian's export, with periods under stoker and under the plant's own control."`
	On     string `placeholder:"COL" help:"The column that is 1 while stoker drives, and 0 while the plant does. Default: writing, or else enable."`
	Report string `placeholder:"FILE.html" help:"Write a page with the figures and their plots."`
	JSON   bool   `name:"json" help:"Print the result as JSON."`
	historyFlags
}

func (c *compareCmd) Run(out streams) error {
	if err := checkTargets([]string{c.Site, c.Data, c.MapFile}, c.Report); err != nil {
		return badInput(err)
	}
	result, err := c.compare()
	if err != nil {
		return badInput(err)
	}
	document := result.Document()
	if err := writeReport(c.Report, document.HTML); err != nil {
		return err
	}
	if c.JSON {
		return writeJSON(out.stdout, result)
	}
	_, err = io.WriteString(out.stdout, document.Text())
	return err
}

func (c *compareCmd) compare() (*compare.Result, error) {
	s, err := loadSite(c.Site, site.NoModel)
	if err == nil {
		err = checkTargets([]string{s.NamedModel}, c.Report)
	}
	if err != nil {
		return nil, err
	}
	read := c.compareExport
	if recording.IsRecording(c.Data) {
		read = c.compareRecording
	}
	result, err := read(s.Control.Furnace)
	if err != nil {
		return nil, err
	}
	result.Line, result.Source = s.Line, filepath.Base(c.Data)
	return result, nil
}

func (c *compareCmd) compareRecording(f *furnace.Furnace) (*compare.Result, error) {
	if err := c.refuseButResample(c.Data); err != nil {
		return nil, err
	}
	cycles := compare.NewCycles(f)
	cycles.On, cycles.Resample = c.On, c.Resample
	return cycles.Recording(c.Data, nil)
}

func (c *compareCmd) compareExport(f *furnace.Furnace) (*compare.Result, error) {
	const mode = "mode" // as stoker export writes it
	also := plantdata.Options{Finest: compare.Step, Optional: compare.Switches(c.On)}
	if !strings.EqualFold(c.On, mode) {
		also.Marked, also.Mark = mode, loops.Safe.String()
	}
	inputs, read, err := c.readInputs(c.Data, f, also)
	if err != nil {
		return nil, err
	}
	on := compare.FindSwitch(read, c.On)
	if on == nil {
		return nil, compare.NoSwitch(c.Data, c.On)
	}
	return compare.Compare(f, inputs, on.Values, read.Values(also.Marked))
}
