package cli

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"stoker/internal/daemon"
	"stoker/internal/service/panel"
	"stoker/internal/site"
	"stoker/sim"
)

// openSimBoard returns the plant that `run` controls on the sim board.
func openSimBoard(s *site.Site, seed uint64, flags furnaceFlags) (daemon.Plant, error) {
	if s.Period() != time.Second {
		return daemon.Plant{}, fmt.Errorf("the simulated plant moves 1s a cycle, but the site's period is %v", s.Period())
	}
	plant, err := sim.ForSite(s.Line, s.Control.Furnace, sim.Options{Seed: seed, Noise: true, RandomWaste: true, Furnace: flags.number(), PLC: flags.PLC})
	if err != nil {
		return daemon.Plant{}, err
	}
	return daemon.Plant{Backend: sim.NewBackend(plant), Trainer: newTrainer(plant)}, nil
}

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
	plant  *sim.Plant
	upsets []upset
	faults []sim.Fault

	mu      sync.Mutex
	inForce map[string]bool
}

func newTrainer(plant *sim.Plant) *trainer {
	return &trainer{plant: plant, upsets: upsetsOf(plant.Name()), faults: plant.PossibleFaults(), inForce: map[string]bool{}}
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
	if on {
		t.inForce[exercise] = true
	} else {
		delete(t.inForce, exercise)
	}
	return nil
}

func (t *trainer) apply(exercise string, on bool) error {
	plant := t.plant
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
