package furnace

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"stoker/internal/site/settings"
	"stoker/linmodel"
	"stoker/linmodel/ident"
)

const (
	mostStates = 16 // of an identified model, besides its disturbances
	// quickestMode is the shortest time constant that a model may have, in s. The observer starts up in Euler steps of 5 s.
	quickestMode = 4.0
	probeHeight  = "probe_height_"
)

// readIdentified returns nil after a mistake.
func readIdentified(t *settings.Table, f *Furnace, open func(string) ([]byte, error)) Model {
	var models []ident.Model
	for _, name := range t.Strings("identified") {
		text, err := open(name)
		var file ident.File
		if err == nil {
			file, err = ident.ParseFile(text)
		}
		if err != nil {
			t.Mistake("identified", fmt.Sprintf("%s: %v", name, err))
		}
		models = append(models, file.Models...)
	}
	if !t.OK() {
		return nil
	}
	net, err := newNetwork(f, models)
	var m *Identified
	if err == nil {
		m, err = net.reduce()
	}
	if err != nil {
		t.Mistake("identified", err.Error())
		return nil
	}
	return m
}

// network is identified models joined to the actuators and to each other.
type network struct {
	furnace *Furnace
	nodes   []node // each after those that it takes as inputs
	order   int
}

type node struct {
	ident.Model
	output  Output
	links   []link
	resting float64
}

// link is a term with its input: an actuator, or else a node.
type link struct {
	ident.Realisation
	actuator, node int
}

func newNetwork(f *Furnace, waiting []ident.Model) (*network, error) {
	n := &network{furnace: f}
	if len(waiting) == 0 {
		return nil, errors.New("must name at least one model file")
	}
	for len(waiting) > 0 {
		var unknown error
		i := slices.IndexFunc(waiting, func(m ident.Model) bool {
			_, err := n.connect(m)
			unknown = err
			return err == nil
		})
		if i < 0 {
			return nil, unknown
		}
		next, _ := n.connect(waiting[i])
		for _, l := range next.links {
			n.order += l.Order()
		}
		n.nodes, waiting = append(n.nodes, next), slices.Delete(waiting, i, i+1)
	}
	if n.order == 0 {
		return nil, errors.New("the models have no lag at all, so there is nothing to predict")
	}
	return n, nil
}

func (n *network) find(output string) int {
	return slices.IndexFunc(n.nodes, func(o node) bool { return o.Output == output })
}

// connect finds a model's sensor and its inputs.
func (n *network) connect(m ident.Model) (node, error) {
	f, next := n.furnace, node{Model: m, resting: m.Offset}
	probe, isHeight := strings.CutPrefix(m.Output, probeHeight)
	switch i := f.Sensor(m.Output); {
	case n.find(m.Output) >= 0:
		return next, fmt.Errorf("two models give %s", m.Output)
	case m.Difference != nil || m.Formula != nil:
		return next, fmt.Errorf("the model of %s is a difference equation or a formula, and a controller is designed only on gains and lags; make it with stoker ident --closed-loop --method process", m.Output)
	case len(m.Terms) == 0 || !(m.Noise.Spread > 0):
		return next, fmt.Errorf("the model of %s has no input or no noise; make it with stoker ident --closed-loop", m.Output)
	case i >= 0:
		next.output = Output{m.Output, f.Sensors[i].Unit}
	case isHeight && f.Sensor("bed_dp_"+probe) >= 0:
		next.output = Output{"bed_height_" + probe, "m"}
	default:
		return next, fmt.Errorf("a model gives %s, which is neither a sensor of this site nor a probe_height", m.Output)
	}
	for _, t := range m.Terms {
		l := link{t.Realise(quickestMode), f.Actuator(strings.TrimSuffix(t.Input, "_position")), n.find(t.Input)}
		switch {
		case l.actuator >= 0:
			next.resting += t.Gain * (f.Actuators[l.actuator].Nominal - t.Offset)
		case l.node >= 0:
			next.resting += t.Gain * (n.nodes[l.node].resting - t.Offset)
		default:
			return next, fmt.Errorf("the model of %s takes %s, which is neither an actuator's position nor given by another model that does without %s", m.Output, t.Input, m.Output)
		}
		next.links = append(next.links, l)
	}
	return next, nil
}

// actuatorUnit is the move of an actuator that counts as much as a disturbance's spread.
func (n *network) actuatorUnit(i int) float64 { return n.furnace.Actuators[i].Span() / 10 }

// eval is the network in deviations. Its inputs are the nodes' disturbances
// and then the actuators, and each output is in units of its disturbance's spread.
func (n *network) eval(x, inputs, dx, y []float64) {
	for i, o := range n.nodes {
		y[i] = inputs[i]
		for _, l := range o.links {
			var input float64
			if l.actuator >= 0 {
				input = inputs[len(n.nodes)+l.actuator] * n.actuatorUnit(l.actuator)
			} else {
				input = y[l.node] * n.nodes[l.node].Noise.Spread
			}
			y[i] += l.Eval(x, dx, input) / o.Noise.Spread
			x, dx = x[l.Order():], dx[l.Order():]
		}
	}
}

// reduce takes the network down to as many states as the cycle can afford, and as are slow enough for it.
func (n *network) reduce() (*Identified, error) {
	full, err := linmodel.Linearise(n.eval, make([]float64, n.order), make([]float64, len(n.nodes)+len(n.furnace.Actuators)), len(n.nodes))
	if err != nil {
		return nil, err
	}
	for order := mostStates; ; order-- {
		reduced, err := full.Reduce(order)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(reduced.Poles(), tooQuick) {
			return n.model(reduced), nil
		}
	}
}

// tooQuick reports whether a mode would not die away in Euler steps.
func tooQuick(pole complex128) bool { return cmplx.Abs(1+1.5*quickestMode*pole) >= 1 }

func (n *network) model(s linmodel.System) *Identified {
	f := n.furnace
	m := &Identified{nominal: f.Nominal(), probe: f.Probe, air: f.Actuator(PrimaryAir)}
	row := func(states, inputs *mat.Dense, i int, unit float64) []float64 {
		r := slices.Concat(states.RawRowView(i), inputs.RawRowView(i))
		for j := range r {
			if r[j] *= unit; j >= len(r)-len(f.Actuators) {
				r[j] /= n.actuatorUnit(j - len(r) + len(f.Actuators))
			}
		}
		return r
	}
	// A saved observer must not be taken for this model's if it was another's.
	stamp := crc32.ChecksumIEEE(fmt.Append(nil, n.nodes)) % 0x10000
	order, _, _ := s.Dims()
	for i := range order {
		// In a balanced system, this is how far inputs of size 1 move a state.
		spread := mat.Norm(s.B.RowView(i), 2) / math.Abs(s.A.At(i, i)) / 3
		m.states = append(m.states, balance(fmt.Sprintf("mode_%d_%04x", i+1, stamp), 0, spread, -300*spread, 300*spread))
		m.rates = append(m.rates, row(s.A, s.B, i, 1))
	}
	for i, o := range n.nodes {
		memory := max(o.Noise.Memory, 30)
		m.states = append(m.states, State{
			Name: o.output.Name + "_disturbance", Low: -50, High: 50, Spread: 1, Memory: memory, Noise: math.Sqrt(2 / memory),
		})
		m.levels, m.resting = append(m.levels, row(s.C, s.D, i, o.Noise.Spread)), append(m.resting, o.resting)
		m.outputs = append(m.outputs, o.output)
	}
	for i, o := range n.nodes {
		if probe, isHeight := strings.CutPrefix(o.Output, probeHeight); isHeight {
			m.heights, m.outputs = append(m.heights, i), append(m.outputs, Output{"bed_dp_" + probe, "Pa"})
		}
	}
	return m
}
