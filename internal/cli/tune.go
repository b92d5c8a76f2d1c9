package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"stoker/internal/site"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/tune"
)

type tuneCmd struct {
	Site   string `arg:"" help:"The site file, of version 2."`
	Data   string `arg:"" help:"A recording, best of two days with the test signal, or a historian's export."`
	Out    string `required:"" placeholder:"FILE" help:"Where the model file goes. If the assumed model is kept, a file that exists is left as it is, and a new one holds no settings."`
	Report string `placeholder:"FILE.html" help:"Write a page with the fits, the step responses and the settings."`
	JSON   bool   `name:"json" help:"Print the result as JSON."`
	historyFlags
}

func (c *tuneCmd) Run(out streams) error {
	if err := checkTargets([]string{c.Site, c.Data, c.MapFile}, c.Out, c.Report); err != nil {
		return badInput(err)
	}
	s, err := loadSite(c.Site, site.NoModel)
	if err != nil {
		return badInput(err)
	}
	if err := cmp.Or(tune.Check(s), checkTargets([]string{s.NamedModel}, c.Report)); err != nil {
		return badInput(err)
	}
	start := time.Now()
	progress := func(stage string) { fmt.Fprintf(out.stderr, "%4.0f s  %s\n", time.Since(start).Seconds(), stage) }
	progress("reading " + c.Data)
	table, _, err := c.readInputs(c.Data, s.Control.Furnace, plantdata.Options{Finest: tune.Step})
	if err != nil {
		return badInput(err)
	}
	result, err := tune.Tune(s, table, filepath.Base(c.Data), progress)
	if err != nil {
		return badInput(err)
	}
	if err := c.writeModel(result); err != nil {
		return fmt.Errorf("cannot write the model file: %w", err)
	}
	document := result.Document()
	if err := writeReport(c.Report, document.HTML); err != nil {
		return err
	}
	if c.JSON {
		return writeJSON(out.stdout, result)
	}
	text := document.Text()
	if result.Improved {
		text += fmt.Sprintf("\nTo use it, give --model %s, or name it as file under [model] in the site file.\n", c.Out)
	}
	_, err = io.WriteString(out.stdout, text)
	return err
}

// writeModel lets no empty model take the place of one that was learnt from better data.
func (c *tuneCmd) writeModel(result *tune.Result) error {
	if info, err := os.Stat(c.Out); !result.Improved && err == nil && info.Size() > 0 {
		result.Notes = append(result.Notes, c.Out+" exists, and is left as it is")
		return nil
	}
	return writeOutput(c.Out, result.Model.Text())
}
