package sim

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site"
)

// The files testdata/sites/fleet*.toml and testdata/fleet3_handovers.csv come from an independent implementation of the fleet.

var ownSites = []string{"smallest", "largest", "half_fluidbed", "triple_sludge"}

func loadSite(t testing.TB, name string) *site.Site {
	t.Helper()
	s, err := site.Load("testdata/sites/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func plantFor(t testing.TB, s *site.Site, options Options) *Plant {
	t.Helper()
	p, err := ForSite(s.Line, s.Control.Furnace, options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func truthOf(p *Plant, output string) float64 { return p.Truth()[p.design.output(output)] }

func TestFleetSitesAreThoseOfTheReference(t *testing.T) {
	for _, number := range []int{1, 2, 3, 4, 5, 137} {
		want, err := os.ReadFile(fmt.Sprintf("testdata/sites/fleet%d.toml", number))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := FleetSite(number); err != nil || got != string(want) {
			t.Errorf("furnace %d: %v\n%s\nwant\n%s", number, err, got, want)
		}
	}
}

// The controller writes only the ram, and falls silent for every other 300 cycles.
func TestHandoversAreThoseOfTheReference(t *testing.T) {
	file, err := os.Open("testdata/fleet3_handovers.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	header, rows := rows[0], rows[1:]
	p := plantFor(t, loadSite(t, "fleet3"), Options{Seed: 1, Noise: true, RandomWaste: true})
	run(p, 2*3600)
	b := NewBackend(p)
	commands := make([]hal.Command, len(b.Outputs()))
	for cycle := 0; len(rows) > 0; cycle++ {
		alive := cycle/300%2 == 1
		commands[0], commands[len(commands)-1] = hal.Command{Value: 55, Write: alive}, hal.Command{Value: float64(cycle), Write: alive}
		readings := slices.Clone(p.Readings())
		b.Write(commands)
		if strconv.Itoa(cycle-3600) != rows[0][0] {
			continue
		}
		for i, got := range slices.Concat(readings, p.Positions()) {
			want, _ := strconv.ParseFloat(rows[0][1+i], 64)
			near(t, header[1+i]+" at "+rows[0][0], got, want, 1e-4*math.Abs(want))
		}
		rows = rows[1:]
	}
}

func TestTheLineGivesTheNumberIfItsLayoutMatches(t *testing.T) {
	f := loadSite(t, "fleet3").Control.Furnace
	for _, c := range []struct {
		line        string
		asked, want int
	}{{"fleet3", 0, 3}, {"fleet3", 2, 2}, {"line3", 0, 1}, {"3", 0, 1}, {"fleet2", 0, 1}, {"fleet-3", 0, 1}} {
		p, err := ForSite(c.line, f, Options{Furnace: c.asked})
		if err != nil || p.Number() != c.want {
			t.Errorf("%+v: %v, %v", c, p.Number(), err)
		}
	}
}

// On mean waste, the PLC needs the site's nominal positions to hold its setpoints.
func TestThePLCHoldsASiteAtItsDesignPoint(t *testing.T) {
	for _, name := range ownSites {
		s := loadSite(t, name)
		f, numbers := s.Control.Furnace, []int{0}
		if f.Type == "grate" && !testing.Short() {
			numbers = []int{1, 2, 3, 4, 5}
		}
		for _, number := range numbers {
			p := plantFor(t, s, Options{Furnace: number})
			run(p, 2*3600)
			const seconds = 2 * 3600
			mean, positions, temp, square := make([]float64, len(p.Truth())), make([]float64, len(f.Actuators)), 0.0, 0.0
			for range seconds {
				p.Step()
				for i, v := range p.Truth() {
					mean[i] += v / seconds
				}
				for i, v := range p.Positions() {
					positions[i] += v / seconds
				}
				temp += p.Vitals().FurnaceTemp / seconds
				square += math.Pow(truthOf(p, f.Setpoints[0].Name)/f.Setpoints[0].Value-1, 2) / seconds
			}
			what := fmt.Sprintf("%s, furnace %d: ", name, number)
			near(t, what+"temperature", temp, f.Design.FurnaceTemp, 10)
			near(t, what+"relative rms of "+f.Setpoints[0].Name, math.Sqrt(square), 0, 0.01)
			for _, sp := range f.Setpoints {
				near(t, what+sp.Name, mean[p.design.output(sp.Name)], sp.Value, 0.03*sp.Value)
			}
			for i, a := range f.Actuators {
				near(t, what+a.Name, positions[i], a.Nominal, 0.06*a.Nominal)
			}
			if f.Type == "grate" {
				near(t, what+"lhv", mean[p.design.output("lhv")], f.Design.LHV, 0.01)
				near(t, what+"heat", mean[p.design.output("heat_release")], f.Design.LHV*f.Design.Throughput/3.6, 0.03*p.Vitals().DesignHeat)
				near(t, what+"fire's end", mean[p.design.output("fire_end")], 54, 6)
			}
		}
	}
}

func TestAScaledBedIsTheBuiltInOneAtAnotherSize(t *testing.T) {
	s := loadSite(t, "half_fluidbed")
	s.Control.Furnace.Design.LHV = heatingValue(0.355, 1)
	options := Options{Seed: 4, RandomWaste: true}
	whole, half := newPlant(t, "fluidbed", options), plantFor(t, s, options)
	half.SetDriven(true)
	whole.Command(3, 30000)
	half.Command(4, 15)
	run(whole, 300)
	run(half, 300)
	near(t, "kg/h of steam", truthOf(half, "live_steam"), 500*truthOf(whole, "steam"), 0.1)
	near(t, "°F", truthOf(half, "freeboard"), 1.8*truthOf(whole, "furnace_temp")+32, 0.01)
	near(t, "heat", truthOf(half, "heat_release"), truthOf(whole, "heat_release")/2, 0.001)
	near(t, "the CO that follows from the dry O2", carbonMonoxide(truthOf(half, "flue_o2"), truthOf(whole, "furnace_temp")), truthOf(whole, "co"), 0.001)
	near(t, "the steam's noise", half.Sensors()[0].Noise, 500*whole.Sensors()[0].Noise, 1e-6)
}

func TestThePLCTakesOverAfterFiveCyclesWithoutABump(t *testing.T) {
	for _, name := range ownSites {
		p := plantFor(t, loadSite(t, name), Options{Seed: 2, RandomWaste: true})
		b := NewBackend(p)
		commands := make([]hal.Command, len(b.Outputs()))
		for i, a := range p.Actuators() {
			commands[i] = hal.Command{Value: 1.03 * a.Nominal, Write: true}
		}
		for cycle := range 300 {
			commands[len(commands)-1] = hal.Command{Value: float64(cycle), Write: true}
			b.Write(commands)
		}
		for missed := 1; missed <= 6; missed++ {
			b.Write(commands)
			if p.Driven() != (missed < 5) {
				t.Errorf("%s: driven is %v after %d cycles without a heartbeat", name, p.Driven(), missed)
			}
		}
		for i, a := range p.Actuators() {
			near(t, name+" "+a.Name, p.Positions()[i], 1.03*a.Nominal, 0.01*(a.High-a.Low))
		}
		run(p, 900)
		if air := len(p.Actuators()) / 2; math.Abs(p.Positions()[air]/p.Actuators()[air].Nominal-1.03) < 0.001 {
			t.Errorf("%s: the PLC left %s alone", name, p.Actuators()[air].Name)
		}
	}
}

func TestThePLCBlocksEveryFeederOfAColdFurnace(t *testing.T) {
	for _, name := range ownSites {
		s := loadSite(t, name)
		f := s.Control.Furnace
		temp := f.Sensors[f.SensorFor(furnace.FurnaceTemp)]
		for _, fault := range []Fault{{Target: temp.Name, Kind: Open}, {Target: temp.Name, Kind: Drifting, Size: -1000}} {
			p := plantFor(t, s, Options{})
			p.SetDriven(true)
			if err := p.StartFault(fault); err != nil {
				t.Fatal(err)
			}
			run(p, 240)
			for _, i := range f.ActuatorsFor(furnace.Feed) {
				near(t, fmt.Sprintf("%s with %s: %s", name, fault, f.Actuators[i].Name), p.Positions()[i], 0, 0.01*f.Actuators[i].Nominal)
			}
		}
	}
}

func TestThePLCOutlivesEveryFault(t *testing.T) {
	for _, name := range []string{"fleet3", "half_fluidbed", "triple_sludge"} {
		s := loadSite(t, name)
		p := plantFor(t, s, Options{Seed: 1, Noise: true, RandomWaste: true})
		for _, fault := range p.PossibleFaults() {
			if err := p.StartFault(fault); err != nil {
				t.Fatal(err)
			}
			run(p, 300)
			p.EndFault(fault)
			run(p, 300)
			if slices.ContainsFunc(slices.Concat(p.Truth(), p.Positions(), p.Readings()), math.IsNaN) {
				t.Fatalf("%s after %s: %v", name, fault, p.Truth())
			}
		}
	}
}

func TestThePLCKeepsAnOnOffBurnersTimes(t *testing.T) {
	s := loadSite(t, "largest")
	burner := s.Control.Furnace.ActuatorFor(furnace.Burner)
	a := s.Control.Furnace.Actuators[burner]
	p := plantFor(t, s, Options{})
	if err := p.Shift("fill", -2); err != nil {
		t.Fatal(err)
	}
	last, since, switches := a.Low, a.MinOff, 0
	for range 2 * 3600 {
		p.Step()
		switch target := p.plc.targets[burner]; {
		case target == last:
			since++
		case target == a.High && since >= a.MinOff, target == a.Low && since >= a.MinOn:
			last, since, switches = target, 1, switches+1
		default:
			t.Fatalf("the burner goes from %g to %g after %g s", last, target, since)
		}
	}
	if switches == 0 {
		t.Error("the burner never fired")
	}
}

func TestEveryVariationAndShiftOfAFleetGrateMatters(t *testing.T) {
	s := loadSite(t, "fleet3")
	after := func(p *Plant) []float64 {
		run(p, 600)
		return slices.Concat(p.Truth(), p.Readings())
	}
	usual := plantFor(t, s, Options{})
	want := after(usual)
	for _, name := range usual.design.variations {
		for _, factor := range []float64{0.3, 3} {
			got := after(plantFor(t, s, Options{Vary: map[string]float64{name: factor}}))
			if slices.Equal(got, want) || slices.ContainsFunc(got, math.IsNaN) {
				t.Errorf("%s × %g gives %v", name, factor, got)
			}
		}
	}
	for _, d := range usual.Disturbances() {
		p := plantFor(t, s, Options{})
		if err := p.Shift(d.Name, 0.1); err != nil || slices.Equal(after(p), want) {
			t.Errorf("a shift of %s changes nothing (%v)", d.Name, err)
		}
	}
}

// editedSite is a sample site with some text replaced.
func editedSite(t *testing.T, name, old, replacement string) *site.Site {
	t.Helper()
	text, err := os.ReadFile("testdata/sites/" + name + ".toml")
	if err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("%s lacks %s: %v", name, old, err)
	}
	s, err := site.Parse(name, []byte(strings.Replace(string(text), old, replacement, 1)))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestASensorWithoutARoleHidesNoScore(t *testing.T) {
	named := editedSite(t, "smallest", "[sensors]", "[sensors]\nunburnt = { unit = '%', min = 0, max = 10 }")
	got, want := plantFor(t, named, Options{}).Vitals(), plantFor(t, loadSite(t, "smallest"), Options{}).Vitals()
	if got != want || got.Unburnt < 1 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestABurnerHasItsRatedPowerHoweverItsUnitIsSpelt(t *testing.T) {
	for name, unit := range map[string]string{"fleet3": "MWth", "triple_sludge": "MW th"} {
		s := editedSite(t, name, `unit = "MW"`, fmt.Sprintf("unit = %q", unit))
		burner := s.Control.Furnace.ActuatorFor(furnace.Burner)
		s.Control.Furnace.Actuators[burner].High = 1 // far less than the simulator would draw
		p := plantFor(t, s, Options{})
		p.SetDriven(true)
		p.Command(burner, 1)
		run(p, 120)
		near(t, name+": MW of the burner", p.Vitals().Burner, 1, 0.001)
	}
}

func TestWhatCannotBeSimulatedIsRefused(t *testing.T) {
	grate, bed, cold := loadSite(t, "fleet3"), loadSite(t, "half_fluidbed"), loadSite(t, "smallest")
	cold.Control.Furnace.Design.LHV, cold.Control.Furnace.Design.FurnaceTemp = 4, 1200
	builtin, err := site.Builtin("grate")
	if err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]struct {
		*site.Site
		Options
	}{
		"acc or pi, not":        {grate, Options{PLC: "fuzzy"}},
		"from 1 to 1000000":     {grate, Options{Furnace: -1}},
		"it has burn_rate":      {grate, Options{Vary: map[string]float64{"nox_rate": 2}}},
		"too quick":             {grate, Options{Vary: map[string]float64{"wall_area": 10, "furnace_capacity": 0.1}}},
		"does not reach 1200":   {cold, Options{}},
		"a bed's PLC is pi":     {bed, Options{PLC: "acc"}},
		"only a grate is drawn": {bed, Options{Furnace: 2}},
		"no number and no PLC":  {builtin, Options{PLC: "pi"}},
	} {
		if _, err := ForSite(c.Line, c.Control.Furnace, c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASitePlantStepsWithoutAllocating(t *testing.T) {
	for _, name := range ownSites {
		p := plantFor(t, loadSite(t, name), Options{Noise: true, RandomWaste: true})
		if n := testing.AllocsPerRun(100, func() { p.Step(); p.Vitals() }); n != 0 {
			t.Errorf("%s: %g allocations", name, n)
		}
	}
}

func BenchmarkSiteStep(b *testing.B) {
	for _, name := range append([]string{"fleet3"}, ownSites...) {
		b.Run(name, func(b *testing.B) {
			p := plantFor(b, loadSite(b, name), Options{Noise: true, RandomWaste: true})
			for b.Loop() {
				p.Step()
			}
		})
	}
}
