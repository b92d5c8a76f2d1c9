package bench

import (
	"slices"

	"stoker/internal/furnace"
	"stoker/internal/study/chart"
	"stoker/testbench"
)

const mostPoints = 1000

// alsoPlotted follow the signals with a setpoint, on the plants that have them.
var alsoPlotted = []string{"furnace_temp", "nox", furnace.Feed, "primary_air", "bed_depth", "fire_end", "ram"}

// trend keeps evenly spaced moments of a run, however long. They are samples
// and not means, which would make every line look calmer than it was.
type trend struct {
	signals []string
	names   []string // of a sample's values
	stride  int      // s
	hours   chart.Values
	rows    [][]float64
}

func newTrend(plant string) *trend {
	t := &trend{signals: testbench.Setpoints(plant), stride: 1}
	for _, name := range alsoPlotted {
		if !slices.Contains(t.signals, name) {
			t.signals = append(t.signals, name)
		}
	}
	return t
}

func (t *trend) add(s *testbench.Sample) error {
	if s.Time%t.stride != 0 {
		return nil
	}
	t.names = s.Names
	t.hours, t.rows = append(t.hours, float64(s.Time)/3600), append(t.rows, slices.Clone(s.Values))
	if len(t.rows) == mostPoints {
		t.hours, t.rows, t.stride = everyOther(t.hours), everyOther(t.rows), 2*t.stride
	}
	return nil
}

func everyOther[T any](all []T) []T {
	for i := range len(all) / 2 {
		all[i] = all[2*i+1]
	}
	return all[:len(all)/2]
}

// column is nil if the run has no such value.
func (t *trend) column(name string) chart.Values {
	i := slices.Index(t.names, name)
	if i < 0 {
		return nil
	}
	var values chart.Values
	for _, row := range t.rows {
		values = append(values, row[i])
	}
	return values
}
