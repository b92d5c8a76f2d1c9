package furnace

import (
	"math"

	"stoker/internal/site/settings"
)

// Model is a furnace's dynamics. It holds no state, so one model serves the
// observer, the designs and the predictions at once.
type Model interface {
	// States lists the states with the disturbances last. Listing each state
	// before those that drive it makes the observer about three times cheaper.
	States() []State
	Outputs() []Output
	// Eval gives the rates of change dx, per second, and the outputs y at the
	// state x and the actuator positions u. It does not allocate.
	Eval(x, u, dx, y []float64)
}

// State is one state of a model.
type State struct {
	Name      string
	Nominal   float64 // at the design point
	Low, High float64 // physical bounds
	Spread    float64 // how far it commonly strays: one standard deviation
	Noise     float64 // unexplained movement, per square root of a second
	// Memory is set for a disturbance: a state that no actuator moves and that
	// falls back to its nominal value with this time constant, in s.
	Memory float64
	// Slow is set for a state that cannot jump, so that a sudden surprise is not put down to it.
	Slow bool
	// Ripple is set for a disturbance that swings about 0 within a minute or two, too quickly for a plan to follow.
	Ripple bool
}

// Physics returns the model that another wraps, or else that one.
func Physics(m Model) Model {
	if wrapper, ok := m.(interface{ Unwrap() Model }); ok {
		return wrapper.Unwrap()
	}
	return m
}

// Output is one output of a model. A sensor of the same name measures it.
type Output struct {
	Name, Unit string
}

// NominalState returns the model's state at the design point.
func NominalState(m Model) []float64 {
	x := make([]float64, len(m.States()))
	for i, s := range m.States() {
		x[i] = s.Nominal
	}
	return x
}

// Disturbances counts the model's disturbance states.
func Disturbances(m Model) int {
	n := 0
	for _, s := range m.States() {
		if s.Memory > 0 {
			n++
		}
	}
	return n
}

// balance makes the state of a mass or heat balance. Its noise stands for
// the balance's own error, and is small beside the disturbances.
func balance(name string, nominal, spread, low, high float64) State {
	const errorPerRootSecond = 0.003
	return State{Name: name, Nominal: nominal, Spread: spread, Low: low, High: high, Noise: errorPerRootSecond * spread}
}

// temperature makes the state of a heat balance, in °C. It is trusted less
// than the others: a thermocouple sees a flare before the O2 analyser does, and
// a filter that is sure of the balance puts the difference down to moisture.
func temperature(name string, nominal, noise float64) State {
	return State{Name: name, Nominal: nominal, Spread: 20, High: 1600, Noise: noise}
}

// readDisturbance makes a first-order random process from its entry in t.
func readDisturbance(t *settings.Table, name string, nominal, low, high float64) State {
	entry := t.Table(name)
	spread := entry.Float("spread", 1e-6, (high-low)/2)
	memory := entry.Float("memory", 10, 1e7)
	return State{
		Name: name, Nominal: nominal, Low: low, High: high,
		Spread: spread, Memory: memory, Noise: spread * math.Sqrt(2/memory),
	}
}

// readStateNoise lets a site say how far the balances that err most are trusted.
func readStateNoise(t *settings.Table, m Model) {
	for i := range m.States() {
		if s := &m.States()[i]; s.Name == FurnaceTemp || s.Name == BedTemp || s.Name == Steam {
			t.Assume(s.Name, s.Noise)
			s.Noise = t.Float(s.Name, 0, huge)
		}
	}
}

// fade sets the rates of the disturbances, which are the states from first on.
func fade(states []State, first int, x, dx []float64) {
	for i := first; i < len(states); i++ {
		dx[i] = (states[i].Nominal - x[i]) / states[i].Memory
	}
}
