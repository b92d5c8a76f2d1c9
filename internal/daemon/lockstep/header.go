package lockstep

import (
	"io"
	"slices"
	"strings"

	"stoker/hal"
	"stoker/internal/furnace"
)

// header is the input's first line, matched to the site.
type header struct {
	names   []string // of every column, as given
	inputs  []string // the channels among them, under the controller's names
	columns []int    // by input
	ignored []string
}

func readHeader(r *reader, f *furnace.Furnace) (*header, error) {
	if err := r.next(); err == io.EOF {
		return nil, &InputError{Line: 1, Problem: "the input is empty; it must start with a header that names " + strings.Join(required(f), ", ")}
	} else if err != nil {
		return nil, err
	}
	h, channels, seen := &header{}, channelsByName(f), map[string]int{}
	for column, cell := range r.cells {
		name := string(cell)
		h.names = append(h.names, name)
		channel, known := channels[name]
		if !known {
			channel = name
		}
		if first, repeated := seen[channel]; repeated && name != "" {
			return nil, r.errorf(column+1, "%.80q is a duplicate of column %d, %.80q", name, first+1, h.names[first])
		}
		seen[channel] = column
		if known {
			h.inputs, h.columns = append(h.inputs, channel), append(h.columns, column)
		} else {
			h.ignored = append(h.ignored, name)
		}
	}
	missing := slices.DeleteFunc(required(f), func(name string) bool { return slices.Contains(h.inputs, name) })
	if len(missing) == 0 {
		return h, nil
	}
	if len(h.names) == 1 && strings.ContainsAny(h.names[0], ";\t") {
		return nil, r.errorf(0, "the header is one column; separate the names with commas")
	}
	return nil, r.errorf(0, "the header lacks %s", strings.Join(missing, ", "))
}

func required(f *furnace.Furnace) (names []string) {
	for _, s := range f.Sensors {
		if !s.Optional {
			names = append(names, s.Name)
		}
	}
	return append(names, hal.Enable)
}

// channelsByName gives the controller's input for each name that a column may have.
func channelsByName(f *furnace.Furnace) map[string]string {
	channels := map[string]string{}
	names, _ := f.Channels()
	for _, sp := range f.Setpoints {
		channels[sp.Role+"_setpoint"] = sp.Name + "_setpoint"
		names = append(names, sp.Name+"_setpoint")
	}
	for _, name := range append(names, hal.FeedStop, hal.BurnerUnavailable, hal.DraughtLimit) {
		channels[name] = name
	}
	return channels
}
