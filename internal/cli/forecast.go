package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"stoker/internal/store/recording"
	"stoker/internal/study/forecast"
	"stoker/internal/study/plantdata"
	"stoker/linmodel/ident"
)

type forecastCmd struct {
	Model    string        `arg:"" help:"A model file, or a shipped model: lips-basic or lips-comprehensive."`
	Step     []string      `sep:"none" placeholder:"NAME=SIZE" help:"Change an input by so much at time 0. Repeatable."`
	Set      []string      `sep:"none" placeholder:"NAME=VALUE" help:"Let an input rest at this value, and not at the model's offset. Repeatable."`
	Schedule string        `placeholder:"FILE" help:"Inputs over time. Each value holds until the next."`
	For      time.Duration `placeholder:"DURATION" help:"How far to look. Default: until the outputs have settled."`
	Every    time.Duration `placeholder:"DURATION" help:"Time between the rows of the result."`
	CSV      string        `name:"csv" placeholder:"FILE" help:"Also write the result as CSV; - for standard output."`
	JSON     bool          `name:"json" help:"Print the result as JSON."`
	Print    bool          `help:"Print the model file itself."`
	dataFlags
}

func (c *forecastCmd) Run(out streams) error {
	if err := c.checkFlags(); err != nil {
		return badInput(err)
	}
	file, text, err := forecast.Open(c.Model)
	if err != nil {
		return badInput(err)
	}
	if c.Print {
		_, err := out.stdout.Write(text)
		return err
	}
	plan, notes, err := c.plan(file)
	if err != nil {
		return badInput(err)
	}
	printNotes(out.stderr, notes)
	result, err := forecast.Run(file, plan)
	if err != nil {
		return badInput(err)
	}
	return c.show(out.stdout, file, result)
}

func (c *forecastCmd) checkFlags() error {
	switch {
	case c.For < 0 || c.Every < 0:
		return errors.New("--for and --every must be positive")
	case c.Print && (c.planned() || c.CSV != ""):
		return errors.New("--print shows the model file, and makes no forecast")
	case c.CSV == "-" && c.JSON:
		return errors.New("--csv - and --json cannot share standard output")
	case c.CSV == "-":
		return nil
	}
	return checkTargets([]string{c.Model, c.Schedule}, c.CSV)
}

func (c *forecastCmd) planned() bool { return len(c.Step)+len(c.Set) > 0 || c.Schedule != "" }

func (c *forecastCmd) plan(file ident.File) (p forecast.Plan, notes []string, err error) {
	const tableRows, fileRows = 30, 1000
	p = forecast.Plan{Levels: map[string][]forecast.Level{}, Length: c.For.Seconds(), Every: c.Every.Seconds(), Rows: tableRows}
	if c.JSON || c.CSV != "" {
		p.Rows = fileRows
	}
	if !c.planned() {
		return p, nil, fmt.Errorf("give --step NAME=SIZE or --schedule FILE. The model takes:\n%s", listInputs(forecast.Inputs(file)))
	}
	steps, errStep := parsePairs("--step", "steam_power_setpoint=2", c.Step)
	levels, errSet := parsePairs("--set", "o2=7", c.Set)
	if err := errors.Join(errStep, errSet); err != nil {
		return p, nil, err
	}
	p.Steps = steps
	if c.Schedule != "" {
		notes, err = c.readSchedule(forecast.Inputs(file), &p)
		if err != nil {
			return p, nil, err
		}
	}
	for name, value := range levels {
		if p.Levels[name] != nil {
			return p, nil, fmt.Errorf("both --set and the schedule give %s", name)
		}
		p.Levels[name] = []forecast.Level{{Value: value}}
	}
	return p, notes, nil
}

// readSchedule adds the columns that are named after inputs to a plan.
func (c *forecastCmd) readSchedule(inputs []ident.Input, p *forecast.Plan) (notes []string, err error) {
	table, err := c.scheduleTable()
	if err != nil {
		return nil, err
	}
	var used []int
	for _, input := range inputs {
		column, err := table.Column(input.Name)
		if err != nil {
			column, err = table.Column(plantdata.Column{Name: input.Name}.Label())
		}
		if err != nil {
			continue
		}
		if column.Unit != "" && input.Unit != "" && !strings.EqualFold(column.Unit, input.Unit) {
			table.Notes = append(table.Notes, fmt.Sprintf("the schedule has %s in %s, and its numbers are taken as %s", input.Name, column.Unit, input.Unit))
		}
		if levels := changesOf(column.Values, table.Period.Seconds()); len(levels) > 0 {
			p.Levels[input.Name], used = levels, append(used, column.Number)
		}
	}
	if len(used) == 0 {
		return nil, fmt.Errorf("no column of %s is named after an input. The model takes:\n%s", c.Schedule, listInputs(inputs))
	}
	for _, column := range table.Columns {
		if !slices.Contains(used, column.Number) {
			table.Notes = append(table.Notes, fmt.Sprintf("the schedule's %s is not an input of the model, and is ignored", column.Name))
		}
	}
	return table.Notes, nil
}

// scheduleTable reads a schedule. Its rows may be few and uneven, so they hold
// for ever, on the finest grid that the reader allows.
func (c *forecastCmd) scheduleTable() (*plantdata.Table, error) {
	const forever, mostRows = 100 * 365 * 24 * time.Hour, 1_000_000
	o := c.Options()
	o.Hold = cmp.Or(o.Hold, forever)
	table, err := readPlantData(c.Schedule, o)
	if err != nil || o.Period != 0 || o.Resample != 0 || recording.IsRecording(c.Schedule) {
		return table, err
	}
	for _, o.Period = range []time.Duration{time.Second, 10 * time.Second, time.Minute, 15 * time.Minute} {
		if o.Period >= table.Period || time.Duration(table.Rows())*table.Period/o.Period > mostRows {
			continue
		}
		if finer, err := readPlantData(c.Schedule, o); err == nil {
			table = finer
		}
	}
	if table.Period > time.Second {
		table.Notes = append(table.Notes, fmt.Sprintf("the schedule's times are rounded to %v", table.Period))
	}
	return table, nil
}

// changesOf keeps the values that differ from the one before, and the last row, which says how long the schedule is.
func changesOf(values []float64, period float64) (levels []forecast.Level) {
	for k, v := range values {
		if !math.IsNaN(v) && (len(levels) == 0 || v != levels[len(levels)-1].Value || k == len(values)-1) {
			levels = append(levels, forecast.Level{Time: float64(k) * period, Value: v})
		}
	}
	return levels
}

func listInputs(inputs []ident.Input) string {
	var lines []string
	for _, input := range inputs {
		lines = append(lines, strings.TrimRight(fmt.Sprintf("  %s, at rest %.5g %s", input.Name, input.Offset, input.Unit), " "))
	}
	return strings.Join(lines, "\n")
}
