//go:build published

package cli

import (
	"os"
	"path/filepath"
	"testing"
)

// The data is other people's, and may not be in the repository: see docs/identification.md. Each figure is the
// best test R² of three plain fits made elsewhere: ARX, and one or two lags with a dead time.
// Save the data as coal-boiler.csv, gas-furnace.csv and tclab.csv, and run:
//
//	STOKER_DATA=DIR go test -tags published -run RealData -v ./internal/cli
func TestIdentMatchesPlainFitsOnRealData(t *testing.T) {
	for _, c := range []struct {
		file, output, inputs, period string
		plain                        float64
	}{
		{"coal-boiler.csv", "TE_8332A.AV_0#", "TV_8329ZC.AV_0#,TE_8313B.AV_0#,ZZQBCHLL.AV_0#", "0", 0.736},
		{"coal-boiler.csv", "ZZQBCHLL.AV_0#", "TE_8313B.AV_0#,FT_8301.AV_0#,AIR_8301A.AV_0#", "0", 0.811},
		{"coal-boiler.csv", "AIR_8301A.AV_0#", "FT_8301.AV_0#", "0", -0.02},
		{"coal-boiler.csv", "TE_8332A.AV_0#", "", "0", 0.736}, // all other columns
		{"gas-furnace.csv", "2", "1", "9s", 0.607},
		{"tclab.csv", "Temperature 1", "Heater 1,Heater 2", "0", 0.954},
	} {
		t.Run(c.output, func(t *testing.T) {
			path := filepath.Join(os.Getenv("STOKER_DATA"), c.file)
			args := []string{path, "--output", c.output, "--period", c.period}
			if c.inputs != "" {
				args = append(args, "--inputs", c.inputs)
			}
			s := identJSON(t, args...)
			t.Logf("R² %.3f fitted, %.3f held out", *s.R2.Train, *s.R2.Test)
			if *s.R2.Test < c.plain-0.02 || s.Supported != (c.plain > 0) {
				t.Errorf("R² %.3f against %.3f, supported: %v", *s.R2.Test, c.plain, s.Supported)
			}
			if c.file == "tclab.csv" && *s.R2.Train-*s.R2.Test > 0.05 {
				t.Errorf("overfitted: R² %.3f on the rows fitted", *s.R2.Train)
			}
		})
	}
}
