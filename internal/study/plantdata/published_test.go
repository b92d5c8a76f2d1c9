//go:build published

package plantdata

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// The data is other people's, and may not be in the repository: see docs/identification.md.
func TestPublishedData(t *testing.T) {
	for _, c := range []struct {
		file, column string
		given, want  time.Duration
		rows         int
		first, last  float64
	}{
		{"coal-boiler.csv", "TE_8332A.AV_0#", 0, 30 * time.Second, 14401, 538.29, 535.7275},
		{"gas-furnace.csv", "2", 9 * time.Second, 9 * time.Second, 296, 53.8, 57},
		{"tclab.csv", "Temperature 1", 0, time.Second, 600, 20.83, 53.48},
	} {
		t.Run(c.file, func(t *testing.T) {
			table, err := ReadFile(filepath.Join(os.Getenv("STOKER_DATA"), c.file), Options{Period: c.given, Columns: []string{c.column}})
			if err != nil {
				t.Fatal(err)
			}
			good, err := table.Good()
			if err != nil || table.Period != c.want || len(good.Rows) != c.rows || good.Breaks != nil {
				t.Fatalf("%d rows of %v, notes %q, error %v", table.Rows(), table.Period, table.Notes, err)
			}
			if v := good.Columns[0].Values; v[0] != c.first || v[c.rows-1] != c.last {
				t.Errorf("from %g to %g", v[0], v[c.rows-1])
			}
		})
	}
}
