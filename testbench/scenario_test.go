package testbench

import (
	"fmt"
	"slices"
	"testing"

	"stoker/internal/cycle"
	"stoker/sim"
)

func calmGrate(t *testing.T) *sim.Plant { return calmPlant(t, "grate") }

func calmPlant(t *testing.T, name string) *sim.Plant {
	t.Helper()
	p, err := sim.New(name, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestGrateScenariosHappenOnTime(t *testing.T) {
	setpoint := func(d *sequencer) float64 { return d.targets[0].now }
	steam := func(d *sequencer) float64 { return d.plant.Truth()[0] }
	moisture := func(d *sequencer) float64 { return d.plant.Waste()[0] }
	fill := func(d *sequencer) float64 { return d.plant.Waste()[1] }
	for _, c := range []struct {
		name  string
		hours float64
		probe func(*sequencer) float64
		want  map[int]float64 // in the second that begins at each time
		told  []string
	}{
		{"waste", 24, setpoint, map[int]float64{0: 100}, nil},
		{"load-change", 10, setpoint, map[int]float64{1800: 100, 2400: 87.5, 3000: 75, 18000: 75, 18300: 81.25, 19200: 100},
			[]string{"1800: steam to 75 in 1200 s", "18000: steam to 100 in 1200 s"}},
		{"steam-dip", 3, steam, map[int]float64{1799: 100.753, 1800: 95.753, 10800: 95.753}, nil},
		{"wet-load", 4, moisture, map[int]float64{1799: 0.367, 1800: 0.467, 5399: 0.467, 5400: 0.367}, nil},
		{"blockage", 6, fill, map[int]float64{1799: 1, 1800: 0, 4499: 0, 4500: 1}, nil},
	} {
		s, err := findScenario("grate", c.name)
		if err != nil {
			t.Fatal(err)
		}
		expectNear(t, c.name+" hours", s.hours, c.hours, 0)
		d := newSequencer(calmGrate(t), suites["grate"].setpoints, s.events)
		var told []string
		for now := range 6 * hour {
			requests, err := d.advance(now)
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range requests {
				told = append(told, fmt.Sprintf("%d: %s to %g in %g s", now, r.Name, r.Value, r.Ramp))
			}
			d.plant.Step()
			if want, ok := c.want[now]; ok {
				expectNear(t, fmt.Sprintf("%s at %d s", c.name, now), c.probe(d), want, 0.001)
			}
		}
		if !slices.Equal(told, c.told) {
			t.Errorf("%s told the controller %q, want %q", c.name, told, c.told)
		}
	}
}

func TestBedScenariosHappenOnTime(t *testing.T) {
	for _, c := range []struct {
		plant, name, disturbance string
		hours                    float64
		want                     map[int]float64 // in the second that begins at each time
		told                     []string
	}{
		{"fluidbed", "load-change", "fill", 10, nil, []string{"1800: steam to 34.2", "18000: steam to 45.6"}},
		{"fluidbed", "wet-load", "moisture", 4, map[int]float64{1799: 0.355, 1800: 0.455, 5399: 0.455, 5400: 0.355}, nil},
		{"fluidbed", "fuel-pulse", "fill", 1, map[int]float64{499: 1, 500: 1.5, 519: 1.5, 520: 1}, nil},
		{"fluidbed", "blockage", "fill", 6, map[int]float64{1799: 1, 1800: 0, 1979: 0, 1980: 1}, nil},
		{"sludge", "feed-step", "fill", 3, nil, []string{"1800: feed to 935", "7200: feed to 1100"}},
		{"sludge", "nitrogen-step", "nitrogen", 3, map[int]float64{1799: 0.019, 1800: 0.025, 7199: 0.025, 7200: 0.019}, nil},
		{"sludge", "blockage", "fill", 6, map[int]float64{1799: 1, 1800: 0, 1979: 0, 1980: 1}, nil},
	} {
		s, err := findScenario(c.plant, c.name)
		if err != nil {
			t.Fatal(err)
		}
		expectNear(t, c.name+" hours", s.hours, c.hours, 0)
		d := newSequencer(calmPlant(t, c.plant), suites[c.plant].setpoints, s.events)
		watched := slices.IndexFunc(d.plant.Disturbances(), func(d sim.Disturbance) bool { return d.Name == c.disturbance })
		var told []string
		for now := range int(c.hours * hour) {
			requests, err := d.advance(now)
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range requests {
				told = append(told, fmt.Sprintf("%d: %s to %.4g", now, r.Name, r.Value))
			}
			if want, ok := c.want[now]; ok {
				d.plant.Step()
				expectNear(t, fmt.Sprintf("%s %s at %d s", c.plant, c.name, now), d.plant.Waste()[watched], want, 1e-9)
			}
		}
		if !slices.Equal(told, c.told) {
			t.Errorf("%s %s told the controller %q, want %q", c.plant, c.name, told, c.told)
		}
	}
}

func TestOperatorsFeedGoesThroughTheController(t *testing.T) {
	d := newSequencer(calmGrate(t), nil, []event{{at: 5, do: setManual, name: "feed", value: 20}})
	got, err := d.advance(5)
	if want := []cycle.Request{{Action: cycle.SetManual, Name: "feed", Value: 20}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}
