package loops

import (
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// pairing says which actuator holds which reading.
type pairing struct {
	holds, moves string
}

var (
	fluidbedPairs = []pairing{
		{furnace.Steam, furnace.Feed}, {furnace.BedTemp, furnace.PrimaryAir},
		{furnace.O2, "secondary_air"}, {furnace.FurnaceTemp, "top_recirc"},
	}
	sludgePairs = []pairing{{furnace.O2, furnace.PrimaryAir}}
)

// pairedGains tunes one PI loop for each pairing.
type pairedGains struct {
	pairs []pairing
	gains []piGains
}

func readPairs(t *settings.Table, pairs []pairing) pairedGains {
	g := pairedGains{pairs: pairs}
	for _, p := range pairs {
		g.gains = append(g.gains, readPI(t.Table(p.holds)))
	}
	return g
}

func (g pairedGains) loops(w workshop) []singleLoop {
	loops := make([]singleLoop, len(g.pairs))
	for i, p := range g.pairs {
		loops[i] = newSingleLoop(w, g.gains[i], p.holds, p.moves)
	}
	return loops
}

func (g pairedGains) describe(strategy string) Report {
	r := Report{Strategy: strategy}
	for i, p := range g.pairs {
		r.Loops = append(r.Loops, LoopGain{p.holds, p.moves, g.gains[i].gain, g.gains[i].reset})
	}
	return r
}

// singleLoops is the baseline of the fluidized beds: PI loops that know nothing of each other.
type singleLoops struct {
	pairedGains
	furnace *furnace.Furnace
	load    load
	loops   []singleLoop
}

func readSingleLoops(pairs []pairing) func(*settings.Table, *furnace.Furnace) recipe {
	return func(t *settings.Table, _ *furnace.Furnace) recipe { return readPairs(t, pairs) }
}

func (g pairedGains) design(w workshop) (designed, error) {
	return &singleLoops{g, w.furnace, newLoad(w.furnace), g.loops(w)}, nil
}

func (p *singleLoops) TakeOver(*Situation) {
	for i := range p.loops {
		p.loops[i].rest()
	}
}

func (p *singleLoops) Step(s *Situation, commands []float64) {
	for i := range p.loops {
		p.stepLoop(i, s, commands)
	}
}

func (p *singleLoops) stepLoop(i int, s *Situation, commands []float64) {
	l := &p.loops[i]
	a := &p.furnace.Actuators[l.actuator]
	bias := a.Nominal
	if a.Is(furnace.Fuel) {
		bias = nominalAt(a, p.load.now(s))
	}
	l.command(s, bias, commands)
}

func (p *singleLoops) report() (Report, error) { return p.describe(Baseline), nil }
