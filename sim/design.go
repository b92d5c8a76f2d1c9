package sim

import (
	"fmt"
	"slices"
	"strings"
)

// designs lists the furnace types.
var designs = []*design{
	&grateDesign,
	&fluidbedDesign,
	&sludgeDesign,
}

// design is everything that sets one furnace type apart.
type design struct {
	name         string
	actuators    []Actuator
	sensors      []Sensor // each measures the output of its name
	disturbances []Disturbance
	outputs      []Output
	variations   []string // the names that Options.Vary may hold
	// build returns the furnace alight, near enough to its steady state to reach it.
	build func(variation) steadyProcess
}

// process is the physics of a furnace. Its arguments are in the order of the
// design's actuators and disturbances. A built-in plant observes its outputs.
type process interface {
	// advance moves the state on by one second.
	advance(actuators, disturbances []float64)
	// observe computes the true values of the present state.
	observe(actuators, disturbances, values []float64)
}

// steadyProcess comes to rest under constant inputs.
type steadyProcess interface {
	process
	state() []float64
}

// Output describes a true value of a plant.
type Output struct {
	Name, Unit string
}

// Names lists the furnace types that New accepts.
func Names() []string {
	names := make([]string, len(designs))
	for i, d := range designs {
		names[i] = d.name
	}
	return names
}

func lookUp(name string) (*design, error) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return nil, fmt.Errorf("unknown plant %q; the plants are %s", name, strings.Join(Names(), ", "))
	}
	return designs[i], nil
}

// output returns the index of the named output, or -1.
func (d *design) output(name string) int {
	return slices.IndexFunc(d.outputs, func(o Output) bool { return o.Name == name })
}

// actuator returns the index of the named actuator, or -1.
func (d *design) actuator(name string) int {
	return slices.IndexFunc(d.actuators, func(a Actuator) bool { return a.Name == name })
}

func (d *design) outputNames() []string {
	names := make([]string, len(d.outputs))
	for i, o := range d.outputs {
		names[i] = o.Name
	}
	return names
}
