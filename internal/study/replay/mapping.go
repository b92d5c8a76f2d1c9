package replay

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/internal/store/bounded"
	"stoker/internal/study/plantdata"
)

// mapVersion is the newest version of a map file.
const mapVersion = 1

// Mapping says which tag of a historian feeds which input of the controller.
type Mapping struct {
	furnace *furnace.Furnace
	sources map[string]source // by input
}

// source is a tag times scale plus offset. Without a tag it is just the offset.
type source struct {
	tag           string
	scale, offset float64
}

// NewMapping starts with each input taken from a column of its own name.
func NewMapping(f *furnace.Furnace) *Mapping {
	return &Mapping{furnace: f, sources: map[string]source{}}
}

// input is a channel that a historian can feed.
type input struct {
	name     string
	aliases  []string // other names, for the mapping and for a column
	needed   bool
	stepwise bool // never interpolated
}

// names starts with the input's own.
func (in input) names() []string { return append([]string{in.name}, in.aliases...) }

// inputs lets a role stand for a signal that is alone in it, and an actuator for its position.
func (m *Mapping) inputs() (all []input) {
	f := m.furnace
	free := func(role string) bool { return role != "" && f.Sensor(role) < 0 && f.Actuator(role) < 0 }
	for _, s := range f.Sensors {
		in := input{name: s.Name, needed: !s.Optional}
		if free(s.Role) && s.Role != furnace.BedPressure {
			in.aliases = []string{s.Role}
		}
		all = append(all, in)
	}
	for _, a := range f.Actuators {
		in := input{name: hal.Position(a.Name), needed: true}
		if f.Sensor(a.Name) < 0 {
			in.aliases = []string{a.Name}
		}
		if free(a.Role) && len(f.ActuatorsFor(a.Role)) == 1 {
			in.aliases = append(in.aliases, hal.Position(a.Role), a.Role)
		}
		all = append(all, in)
	}
	for _, sp := range f.Setpoints {
		in := input{name: sp.Name + "_setpoint", stepwise: true}
		if sp.Role != sp.Name && free(sp.Role) {
			in.aliases = []string{sp.Role + "_setpoint"}
		}
		all = append(all, in)
	}
	for _, name := range []string{hal.FeedStop, hal.BurnerUnavailable, hal.DraughtLimit} {
		all = append(all, input{name: name, stepwise: true})
	}
	return all
}

const number = `(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`

// An offset needs a scale before it, because tags such as TI-101 end in what would read as one.
var scaled = regexp.MustCompile(`^(.+?)\s*\*\s*(-?` + number + `)\s*(?:([-+])\s*(` + number + `))?$`)

// Set maps an input to TAG, TAG*SCALE, TAG*SCALE+OFFSET, const:VALUE or none.
func (m *Mapping) Set(name, text string) error {
	name, text = strings.TrimSpace(name), strings.TrimSpace(text)
	var names []string
	for _, in := range m.inputs() {
		if slices.Contains(in.aliases, name) {
			name = in.name
		}
		names = append(names, in.name)
	}
	if !slices.Contains(names, name) {
		return fmt.Errorf("the site has no input %q; it has %s", name, strings.Join(names, ", "))
	}
	s, ok := parseSource(text)
	if !ok {
		return fmt.Errorf("%s takes TAG, TAG*SCALE, TAG*SCALE+OFFSET, const:VALUE or none, not %q", name, text)
	}
	m.sources[name] = s
	return nil
}

func parseSource(text string) (s source, ok bool) {
	finite := func(text string) (float64, bool) {
		v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
	}
	if value, constant := strings.CutPrefix(text, "const:"); constant {
		s.offset, ok = finite(value)
		return s, ok
	}
	if text == "none" {
		return source{offset: math.NaN()}, true
	}
	parts := scaled.FindStringSubmatch(text)
	if parts == nil {
		return source{tag: text, scale: 1}, text != ""
	}
	s.tag = parts[1]
	s.scale, ok = finite(parts[2])
	if ok && parts[3] != "" {
		s.offset, ok = finite(parts[3] + parts[4])
	}
	return s, ok
}

// Load sets what a map file says. Its error lists every mistake.
func (m *Mapping) Load(path string) error {
	data, err := bounded.ReadFile(path, settings.LargestFile)
	if err != nil {
		return fmt.Errorf("cannot read the map file: %w", err)
	}
	file, err := settings.Parse(path, data)
	if err != nil {
		return err
	}
	root := file.Root()
	if root.IntOr("version", mapVersion, 1, 1<<20) > mapVersion {
		root.Mistake("version", fmt.Sprintf("this file is for a newer stoker; this one reads version %d", mapVersion))
		root.Skip()
		return file.Err()
	}
	tags := root.Table("map")
	for _, name := range tags.Keys() {
		if err := m.Set(name, tags.StringOr(name, "none")); err != nil {
			tags.Mistake(name, err.Error())
		}
	}
	return file.Err()
}

// Ask adds the columns that the mapping can use to a reader's options. A controller
// would have read what the historian missed, so it also asks for short gaps to be bridged.
func (m *Mapping) Ask(o plantdata.Options) plantdata.Options {
	o.Bridge = true
	for _, in := range m.inputs() {
		if s, mapped := m.sources[in.name]; !mapped {
			o.Optional = append(o.Optional, in.names()...)
		} else if s.tag != "" && !slices.Contains(o.Columns, s.tag) {
			o.Columns = append(o.Columns, s.tag)
		}
	}
	return o
}

// feed is an input with its samples.
type feed struct {
	input
	source
	samples []float64 // nil without a tag
}

// columnIn returns the first of the input's names that a table has, or else its own.
func (in input) columnIn(table *plantdata.Table) string {
	for _, name := range in.names() {
		if _, err := table.Column(name); err == nil {
			return name
		}
	}
	return in.name
}

// Apply returns the inputs that a table gives, under their own names.
func (m *Mapping) Apply(table *plantdata.Table) (*plantdata.Table, error) {
	feeds, err := m.bind(table)
	if err != nil {
		return nil, err
	}
	inputs := &plantdata.Table{Start: table.Start, Period: table.Period, Notes: table.Notes}
	for i, f := range feeds {
		values := slices.Repeat([]float64{f.offset}, table.Rows())
		for row, sample := range f.samples {
			values[row] += f.scale * sample
		}
		inputs.Columns = append(inputs.Columns, plantdata.Column{Name: f.name, Number: i + 1, Values: values})
	}
	return inputs, nil
}

// bind finds each input's samples in a table.
func (m *Mapping) bind(table *plantdata.Table) ([]feed, error) {
	var feeds []feed
	var missing []string
	for _, in := range m.inputs() {
		s, mapped := m.sources[in.name]
		if !mapped {
			s = source{tag: in.columnIn(table), scale: 1}
		}
		if s.tag == "" {
			if in.needed || !math.IsNaN(s.offset) {
				feeds = append(feeds, feed{input: in, source: s})
			}
			continue
		}
		switch column, err := table.Column(s.tag); {
		case err == nil:
			feeds = append(feeds, feed{in, s, column.Values})
		case mapped:
			return nil, fmt.Errorf("%s: %w", in.name, err)
		case in.needed:
			missing = append(missing, in.name)
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("no column is mapped to %s: give each a tag, as in --map %s=TAG, or const:VALUE, or none", strings.Join(missing, ", "), missing[0])
	}
	return feeds, nil
}
