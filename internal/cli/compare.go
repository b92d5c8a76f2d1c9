package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"stoker/hal"
	"stoker/internal/site"
	"stoker/internal/study/compare"
	"stoker/internal/study/plantdata"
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
	switches := []string{"writing", hal.Enable}
	if c.On != "" {
		switches = []string{c.On}
	}
	inputs, read, err := c.readInputs(c.Data, s.Control.Furnace, 10*time.Second, switches...)
	if err != nil {
		return nil, err
	}
	var on *plantdata.Column
	for _, name := range switches {
		column, _ := read.Column(name)
		on = cmp.Or(on, column)
	}
	if on == nil {
		return nil, fmt.Errorf("%s has no column %s: name with --on the one that is 1 while stoker drives", c.Data, switches[0])
	}
	result, err := compare.Compare(s.Control.Furnace, inputs, on.Values)
	if err != nil {
		return nil, err
	}
	result.Line, result.Source = s.Line, filepath.Base(c.Data)
	return result, nil
}
