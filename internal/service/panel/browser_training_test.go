//go:build !race

package panel_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"stoker/internal/service/panel"
)

// notingTrainer notes what it is asked.
type notingTrainer struct {
	mu             sync.Mutex
	asked, inForce []string
}

func (*notingTrainer) Exercises() []panel.Exercise {
	return []panel.Exercise{{Name: "wet_waste"}, {Name: "o2:open", Fault: true}}
}

func (n *notingTrainer) InForce() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.inForce)
}

func (n *notingTrainer) Set(exercise string, on bool) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.asked = append(n.asked, fmt.Sprint(exercise, " ", on))
	n.inForce = slices.DeleteFunc(n.inForce, func(e string) bool { return e == exercise })
	if on {
		n.inForce = append(n.inForce, exercise)
	}
	return nil
}

func (n *notingTrainer) SetSpeed(speed float64) error {
	return n.Set(fmt.Sprint("speed ", speed), true)
}

func TestTrainingInABrowser(t *testing.T) {
	t.Parallel()
	trainer := &notingTrainer{}
	p, l := openBrowser(t), startTrainedLine(t, "grate", "", trainer)
	p.visit(l.URL())
	p.turnTo("training")
	for _, step := range []struct{ press, until string }{
		{"#upsets button", `$("#upsets [aria-pressed=true]")`},
		{"#upsets button", `$("#upsets [aria-pressed=false]")`},
		{"#start-fault", `$("#faults button")`},
		{"#faults button", `!$("#faults button")`},
	} {
		p.press(step.press)
		p.await(step.until)
	}
	p.press("#speeds button:last-child")
	eventually(t, "the speed", func() bool { return len(trainer.InForce()) > 0 })
	trainer.mu.Lock()
	defer trainer.mu.Unlock()
	if want := []string{"wet_waste true", "wet_waste false", "o2:open true", "o2:open false", "speed 300 true"}; !slices.Equal(trainer.asked, want) {
		t.Errorf("asked %q, want %q", trainer.asked, want)
	}
}
