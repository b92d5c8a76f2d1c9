package testbench

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"stoker/internal/site"
	"stoker/internal/study/plantdata"
	"stoker/sim"
)

// ReadScript reads a CSV file for a plant with the given variations. It has a
// column "time", in whole seconds, and any of the plant's actuators and
// disturbances. What is left out, or left empty, stays as it was. Errors begin
// with name.
func ReadScript(name string, r io.Reader, plant string, vary map[string]float64) (*Script, error) {
	return readScript(name, r, &Script{vary: vary, build: func() (*sim.Plant, error) { return sim.New(plant, sim.Options{Vary: vary}) }})
}

// ReadSiteScript is ReadScript for the plant of a site.
func ReadSiteScript(name string, r io.Reader, of *site.Site, options sim.Options) (*Script, error) {
	return readScript(name, r, &Script{vary: options.Vary, build: func() (*sim.Plant, error) { return sim.ForSite(of.Line, of.Control.Furnace, options) }})
}

func readScript(name string, r io.Reader, s *Script) (*Script, error) {
	p, err := s.build()
	if err != nil {
		return nil, err
	}
	if err := s.read(r, p); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

func (s *Script) read(r io.Reader, p *sim.Plant) error {
	sheet, err := plantdata.OpenSheet(r, plantdata.Options{})
	if err != nil {
		return err
	}
	var header []string
	for _, column := range sheet.Columns {
		header = append(header, strings.ToLower(column.Name))
	}
	row := scriptRow{inputs: slices.Concat(p.Positions(), p.Waste())}
	names := plantNames(p)
	for i, name := range names {
		names[i] = strings.ToLower(name)
	}
	layout, err := readHeader(header, names[:len(row.inputs)])
	if err != nil {
		return err
	}
	s.Unknown = slices.DeleteFunc(header, func(name string) bool { return name == "time" || slices.Contains(names, name) })
	for {
		if err := sheet.Next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if row, err = layout.parse(sheet, row); err == nil {
			err = s.add(row)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", sheet.Line(), err)
		}
	}
	if len(s.rows) == 0 {
		return errors.New("the file has no rows under its header")
	}
	return nil
}

func (s *Script) add(row scriptRow) error {
	if n := len(s.rows); n > 0 {
		if last := s.rows[n-1].time; row.time < last {
			return fmt.Errorf("time goes back from %d to %d", last, row.time)
		}
		if int64(row.time)-int64(s.rows[0].time) > maxHours*hour {
			return fmt.Errorf("time %d is more than %d hours after the first row", row.time, maxHours)
		}
	}
	s.rows = append(s.rows, row)
	return nil
}

// scriptLayout says which cells of a line hold what.
type scriptLayout struct {
	time   int
	names  []string // by input
	inputs []int    // by input; -1 where the file has no such column
}

// readHeader finds the columns.
func readHeader(header, inputs []string) (scriptLayout, error) {
	for i, name := range header {
		if slices.Contains(header[:i], name) {
			return scriptLayout{}, fmt.Errorf("the column %q appears twice", name)
		}
	}
	layout := scriptLayout{time: slices.Index(header, "time"), names: inputs}
	if layout.time < 0 {
		return layout, fmt.Errorf(`no column "time": the columns are %.60q`, strings.Join(header, ","))
	}
	for _, name := range inputs {
		layout.inputs = append(layout.inputs, slices.Index(header, name))
	}
	return layout, nil
}

// parse returns the row that a line makes of the row before.
func (l scriptLayout) parse(sheet *plantdata.Sheet, before scriptRow) (scriptRow, error) {
	cells := sheet.Cells()
	if len(cells) < len(sheet.Columns) {
		return before, errors.New("wrong number of fields")
	}
	time, ok := sheet.Number(l.time)
	if !ok || time != math.Trunc(time) || math.Abs(time) > min(math.MaxInt, 1<<53) {
		return before, fmt.Errorf("time must be a whole number of seconds, not %.40q", cells[l.time])
	}
	row := scriptRow{time: int(time), inputs: slices.Clone(before.inputs)}
	for i, column := range l.inputs {
		if column < 0 || cells[column] == "" {
			continue
		}
		if row.inputs[i], ok = sheet.Number(column); !ok {
			return before, fmt.Errorf("%s must be a number, not %.40q", l.names[i], cells[column])
		}
	}
	return row, nil
}
