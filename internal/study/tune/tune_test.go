package tune

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"stoker/internal/furnace"
	"stoker/internal/site"
	"stoker/internal/study/plantdata"
	"stoker/testbench"
)

func bedSite(plant, more string) *site.Site {
	text := must(furnace.Page(plant, furnace.Sketch{Throughput: 8}))
	return must(site.Parse("site.toml", []byte("version = 2\nplant = '"+plant+"'\n"+more+"\n"+text)))
}

func quietly(of *site.Site, table *plantdata.Table) *Result {
	return must(Tune(of, table, "test", func(string) {}))
}

func TestTheFitFindsTheSimulatorsConstants(t *testing.T) {
	if testing.Short() {
		t.Skip("it tunes three strategies")
	}
	t.Parallel()
	page := bedSite("fluidbed", "control.strategy = 'lqr'\nmodel.furnace.recirc_lag = 40")
	trial := testbench.Trial{Site: page, Strategy: "decoupling", Seed: 3, Hours: 16, TestSignal: true, Vary: map[string]float64{"release_lag": 1.6, "boiler_lag": 0.7, "sensor_lag": 1.8}}
	table := record(t, trial)
	r := quietly(page, table)
	if !r.Improved {
		t.Fatal(r.Objection)
	}
	for key, factor := range map[string]float64{"model.bed.release_lag": 1.6, "model.boiler.lags[1]": 0.7, "sensors.furnace_temp.lag": 1.8, "model.bed.capacity": 1} {
		if got := r.Model.Settings[key] / page.Assumed[key]; math.Abs(got/factor-1) > 0.15 {
			t.Errorf("%s is %.2f times the assumed value, and in truth %g", key, got, factor)
		}
	}
	if _, fitted := r.Model.Settings["model.furnace.recirc_lag"]; fitted {
		t.Error("it has fitted what the site file gives")
	}

	trial.Strategy, trial.Seed, trial.Hours, trial.TestSignal = "", 4, 4, false
	untuned := must(testbench.Run(trial))
	trial.Site = must(page.With(r.Model.Settings))
	gain, expected := must(testbench.Run(trial)).RMS["steam"]/untuned.RMS["steam"], r.Gains[0].Errors["steam"]
	if gain > 0.7 || math.Abs(gain-expected) > 0.15 {
		t.Errorf("the steam error is %.2f of what it was, and %.2f was expected", gain, expected)
	}
}

func TestPoorDataKeepTheAssumedModel(t *testing.T) {
	t.Parallel()
	page := bedSite("sludge", "")
	good := record(t, testbench.Trial{Site: page, Seed: 3, Hours: 14, TestSignal: true, Vary: map[string]float64{"sensor_lag": 2}})
	random := rand.New(rand.NewPCG(1, 1))
	shuffle := func(v []float64) { random.Shuffle(len(v), func(i, j int) { v[i], v[j] = v[j], v[i] }) }
	each := func(change func(v []float64)) func(*plantdata.Table) {
		return func(table *plantdata.Table) {
			for _, c := range table.Columns {
				change(c.Values)
			}
		}
	}
	blank := func(v []float64) { copy(v, slices.Repeat([]float64{math.NaN()}, len(v))) }
	for _, c := range []struct {
		name, objection string
		spoil           func(*plantdata.Table)
	}{
		{"whole", "", func(*plantdata.Table) {}},
		{"with a gap", "", each(func(v []float64) { blank(v[3000:3300]) })},
		{"short", "too few", each(func(v []float64) { blank(v[5000:]) })},
		{"coarse", "60 s apart", func(table *plantdata.Table) { table.Period = time.Minute }},
		{"frozen", "o2 never changes", func(table *plantdata.Table) { copy(table.Values("o2"), slices.Repeat([]float64{6}, table.Rows())) }},
		{"without much of O2", "o2 is missing", func(table *plantdata.Table) { blank(table.Values("o2")[:6000]) }},
		{"in another unit", "in its unit", func(table *plantdata.Table) { floats.Scale(0.001, table.Values("primary_air_position")) }},
		{"shuffled", " ", each(shuffle)},
		{"with O2 from another time", " ", func(table *plantdata.Table) { slices.Reverse(table.Values("o2")) }},
		{"with the air upside down", " ", func(table *plantdata.Table) {
			air := table.Values("primary_air_position")
			for row, mean := 0, air[0]; row < len(air); row++ {
				air[row] = 2*mean - air[row]
			}
		}},
	} {
		table := *good
		table.Columns = slices.Clone(good.Columns)
		for i := range table.Columns {
			table.Columns[i].Values = slices.Clone(table.Columns[i].Values)
		}
		c.spoil(&table)
		r := quietly(page, &table)
		t.Log(c.name, ": ", r.Objection)
		if kept := c.objection != ""; r.Improved == kept || (len(r.Model.Settings) == 0) != kept || !strings.Contains(r.Objection, c.objection) {
			t.Errorf("data %s: %d settings, and the objection %q", c.name, len(r.Model.Settings), r.Objection)
		}
		if _, err := r.Document().HTML("test"); err != nil {
			t.Error(err)
		}
		if testing.Short() {
			return
		}
	}
}
