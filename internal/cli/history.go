package cli

import (
	"fmt"
	"reflect"
	"strings"

	"stoker/internal/furnace"
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
	"stoker/internal/study/replay"
)

// historyFlags say how a historian's export gives the inputs of a site.
type historyFlags struct {
	Map     []string `group:"A historian's export" sep:"none" placeholder:"INPUT=TAG" help:"Where an input comes from: steam=FIC101.PV, furnace_temp=TI7*1-273.15, burner=const:0 or co=none. Default: the column of its own name. Repeatable."`
	MapFile string   `group:"A historian's export" placeholder:"FILE" help:"The same in TOML, under [map]. --map overrules it."`
	dataFlags
}

// refuseFor is an error if any of the flags is given, since none applies to a recording.
func (c *historyFlags) refuseFor(recording string) error {
	if c.Map != nil || c.MapFile != "" || !reflect.ValueOf(c.dataFlags).IsZero() {
		return fmt.Errorf("%s is a recording by stoker, which names its own inputs: leave out --map and the flags for reading a file", recording)
	}
	return nil
}

func (c *historyFlags) mapping(f *furnace.Furnace) (*replay.Mapping, error) {
	mapping := replay.NewMapping(f)
	if c.MapFile != "" {
		if err := mapping.Load(c.MapFile); err != nil {
			return nil, err
		}
	}
	for _, pair := range c.Map {
		input, source, _ := strings.Cut(pair, "=")
		if err := mapping.Set(input, source); err != nil {
			return nil, fmt.Errorf("--map: %w", err)
		}
	}
	return mapping, nil
}

// refuseButResample is refuseFor, for a command that can average a recording.
func (c *historyFlags) refuseButResample(recording string) error {
	rest := *c
	rest.Resample = 0
	return rest.refuseFor(recording)
}

// readInputs reads a recording or an export. It returns the site's inputs under their own names, and the
// table as it was read. Of also, it adds the fields Finest, Optional, Marked and Mark to what the flags say.
func (c *historyFlags) readInputs(path string, f *furnace.Furnace, also plantdata.Options) (inputs, read *plantdata.Table, err error) {
	mapping, err := c.mapping(f)
	if err != nil {
		return nil, nil, err
	}
	if recording.IsRecording(path) {
		if err := c.refuseButResample(path); err != nil {
			return nil, nil, err
		}
	}
	o := mapping.Ask(c.Options())
	o.Optional, o.Finest, o.Marked, o.Mark = append(o.Optional, also.Optional...), also.Finest, also.Marked, also.Mark
	if read, err = readPlantData(path, o); err != nil {
		return nil, nil, err
	}
	inputs, err = mapping.Apply(read)
	if err != nil && recording.IsRecording(path) {
		err = fmt.Errorf("%s lacks signals of this site, so it was recorded with another", path)
	}
	return inputs, read, err
}
