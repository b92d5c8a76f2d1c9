package cli

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"stoker/internal/service/panel"
	"stoker/sim"
)

// fastestTraining is what the rings of a run that started in real time can take.
const fastestTraining = 300

// upset shifts a property of the waste.
type upset struct {
	name, disturbance string
	by                float64
}

func upsetsOf(plant string) []upset {
	blockage := upset{"blockage", "fill", -2} // below its least, however it wanders
	if plant == "sludge" {
		return []upset{{"wet_waste", "moisture", 0.02}, {"high_nitrogen", "nitrogen", 0.006}, blockage}
	}
	return []upset{{"wet_waste", "moisture", 0.10}, {"rich_waste", "quality", 0.15}, blockage}
}

// trainer joins the panel to the simulated plant, which the panel may not import.
type trainer struct {
	run    *running
	upsets []upset
	faults []sim.Fault

	mu      sync.Mutex
	inForce map[string]bool
}

func newTrainer(r *running) *trainer {
	return &trainer{run: r, upsets: upsetsOf(r.plant.Name()), faults: r.plant.PossibleFaults(), inForce: map[string]bool{}}
}

func (t *trainer) Exercises() []panel.Exercise {
	var all []panel.Exercise
	for _, u := range t.upsets {
		all = append(all, panel.Exercise{Name: u.name})
	}
	for _, f := range t.faults {
		all = append(all, panel.Exercise{Name: f.String(), Fault: true})
	}
	return all
}

func (t *trainer) InForce() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Sorted(maps.Keys(t.inForce))
}

func (t *trainer) Set(exercise string, on bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if on && t.inForce[exercise] {
		return nil
	}
	if err := t.apply(exercise, on); err != nil {
		return err
	}
	if t.inForce[exercise] = on; !on {
		delete(t.inForce, exercise)
	}
	return nil
}

func (t *trainer) apply(exercise string, on bool) error {
	plant := t.run.plant
	u := slices.IndexFunc(t.upsets, func(u upset) bool { return u.name == exercise })
	f := slices.IndexFunc(t.faults, func(f sim.Fault) bool { return f.String() == exercise })
	switch {
	case u >= 0 && on:
		return plant.Shift(t.upsets[u].disturbance, t.upsets[u].by)
	case u >= 0:
		return plant.Shift(t.upsets[u].disturbance, 0)
	case f >= 0 && on:
		return plant.StartFault(t.faults[f])
	case f >= 0:
		plant.EndFault(t.faults[f])
		return nil
	}
	return fmt.Errorf("the %s plant has no exercise %.64q", plant.Name(), exercise)
}

func (t *trainer) SetSpeed(speed float64) error {
	if !(speed >= 1 && speed <= fastestTraining) {
		return fmt.Errorf("the speed must be from 1 to %d times real time", fastestTraining)
	}
	r, period := t.run, time.Duration(float64(time.Second)/speed)
	timeouts := []time.Duration{r.watchdogs.manager.WatchdogTimeout}
	if r.site.Watchdog.Device != "" {
		timeouts = append(timeouts, r.site.Watchdog.Timeout)
	}
	for _, timeout := range timeouts {
		if err := checkTimeout("a watchdog's timeout", timeout, period); err != nil {
			return err
		}
	}
	r.loop.SetPeriod(period)
	return nil
}
