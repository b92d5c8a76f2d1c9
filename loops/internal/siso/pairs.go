package siso

import (
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/blocks"
	"stoker/loops/internal/control"
)

// Pairing says which actuator holds which reading.
type Pairing struct {
	Holds, Moves string
}

var (
	FluidbedPairs = []Pairing{
		{furnace.Steam, furnace.Feed}, {furnace.BedTemp, furnace.PrimaryAir},
		{furnace.O2, "secondary_air"}, {furnace.FurnaceTemp, "top_recirc"},
	}
	SludgePairs = []Pairing{{furnace.O2, furnace.PrimaryAir}}
)

// Pairings tunes one PI loop for each pairing.
type Pairings struct {
	Pairs []Pairing
	Gains []blocks.PIGains
}

func ReadPairs(t *settings.Table, pairs []Pairing) Pairings {
	g := Pairings{Pairs: pairs}
	for _, p := range pairs {
		g.Gains = append(g.Gains, blocks.ReadPI(t.Table(p.Holds)))
	}
	return g
}

func (g Pairings) loops(designer control.Designer) []Loop {
	loops := make([]Loop, len(g.Pairs))
	for i, p := range g.Pairs {
		loops[i] = NewLoop(designer, g.Gains[i], p.Holds, p.Moves)
	}
	return loops
}

func (g Pairings) Describe(strategy string) control.Report {
	r := control.Report{Strategy: strategy}
	for i, p := range g.Pairs {
		r.Loops = append(r.Loops, control.LoopGain{Holds: p.Holds, Moves: p.Moves, Gain: g.Gains[i].Gain, Reset: g.Gains[i].Reset})
	}
	return r
}

// Loops is the baseline of the fluidized beds: PI loops that know nothing of each other.
type Loops struct {
	Pairings
	Furnace *furnace.Furnace
	Load    control.Load
	Loops   []Loop
}

func (g Pairings) Design(designer control.Designer) (control.Designed, error) {
	return &Loops{g, designer.Furnace, control.NewLoad(designer.Furnace), g.loops(designer)}, nil
}

func (p *Loops) TakeOver(*control.Inputs) {
	for i := range p.Loops {
		p.Loops[i].Rest()
	}
}

func (p *Loops) Step(s *control.Inputs, commands []float64) {
	for i := range p.Loops {
		p.StepLoop(i, s, commands)
	}
}

func (p *Loops) StepLoop(i int, s *control.Inputs, commands []float64) {
	l := &p.Loops[i]
	a := &p.Furnace.Actuators[l.Actuator]
	bias := a.Nominal
	if a.Is(furnace.Fuel) {
		bias = a.NominalAt(p.Load.Now(s))
	}
	l.Command(s, bias, commands)
}

func (p *Loops) Report() (control.Report, error) { return p.Describe(control.Baseline), nil }

func (p *Loops) State(c *checkpoint.Codec) {
	for i, pair := range p.Pairs {
		c.Part(pair.Holds, p.Loops[i].PILaw)
	}
}
