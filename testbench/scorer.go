package testbench

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
	"stoker/sim"
)

const travelPeriod = 10 // s between the positions that travel is summed from

// scorer adds up a Score second by second, without allocating.
type scorer struct {
	plant   *sim.Plant
	targets []target  // the sequencer's, which it keeps up to date
	peers   []float64 // by actuator, how many have its role
	lookAt  int       // the second, of each travelPeriod, in which the positions are looked at

	seconds   int
	outputs   spreads
	errors    []deviation // by target
	estimates []estimate
	misses    []deviation // by estimate
	positions []float64   // at the last look
	travelled []float64   // by actuator, in its unit
	underTemp int
	hasNOx    bool
	noxExcess float64 // mg/Nm³·s
	burnerMJ  float64
	inMode    []int
	limited   map[string]int
	columns   []cycle.Column
	last      *cycle.Record

	digest hash.Hash
	issued []byte
}

// estimate pairs a column of the controller's record with the true output that it is a guess at.
type estimate struct{ column, output int }

func findOutput(p *sim.Plant, name string) int {
	return slices.IndexFunc(p.Outputs(), func(o sim.Output) bool { return o.Name == name })
}

func findEstimates(p *sim.Plant, columns []cycle.Column) []estimate {
	var found []estimate
	for i, c := range columns {
		output := findOutput(p, c.Signal)
		if c.Kind == cycle.Estimate && output >= 0 && (c.Unit == "" || c.Unit == p.Outputs()[output].Unit) {
			found = append(found, estimate{i, output})
		}
	}
	return found
}

func newScorer(p *sim.Plant, targets []target, columns []cycle.Column) *scorer {
	s := &scorer{
		plant:     p,
		targets:   targets,
		peers:     slices.Repeat([]float64{1}, len(p.Actuators())),
		outputs:   make(spreads, len(p.Outputs())),
		estimates: findEstimates(p, columns),
		positions: slices.Clone(p.Positions()),
		travelled: make([]float64, len(p.Actuators())),
		inMode:    make([]int, len(loops.Modes())),
		limited:   map[string]int{},
		columns:   columns,
		digest:    sha256.New(),
	}
	for _, t := range targets {
		s.errors = append(s.errors, deviation{output: findOutput(p, t.name)})
	}
	for _, e := range s.estimates {
		s.misses = append(s.misses, deviation{output: e.output})
	}
	return s
}

// countTravelByRole averages the travel within each role of a version 2 site. On a grate it also samples
// the positions a second later, as the fleet's independent implementation does.
func (s *scorer) countTravelByRole(f *furnace.Furnace) {
	if f.Version < 2 {
		return
	}
	for i, a := range f.Actuators {
		s.peers[i] = float64(len(f.ActuatorsFor(a.Role)))
	}
	if suiteName(f) == sim.Fleet {
		s.lookAt = 1
	}
}

// add takes in the plant as it is now, and what the controller made of it.
// The scored moments are those after 0.
func (s *scorer) add(now int, vitals sim.Vitals, record *cycle.Record, commands []hal.Command) {
	s.hash(commands)
	if now <= 0 {
		copy(s.positions, s.plant.Positions())
		return
	}
	s.seconds++
	s.addPlant(vitals)
	s.addController(record)
	if now%travelPeriod == s.lookAt {
		for i, position := range s.plant.Positions() {
			s.travelled[i] += math.Abs(position - s.positions[i])
			s.positions[i] = position
		}
	}
}

func (s *scorer) addPlant(vitals sim.Vitals) {
	truth := s.plant.Truth()
	s.outputs.add(truth)
	for i := range s.errors {
		s.errors[i].add(s.targets[i].now, truth)
	}
	if vitals.FurnaceTemp < LegalTemp {
		s.underTemp++
	}
	s.hasNOx = s.hasNOx || vitals.NOx > 0
	s.noxExcess += max(vitals.NOx-NOxLimit, 0)
	s.burnerMJ += vitals.Burner
}

func (s *scorer) addController(record *cycle.Record) {
	s.inMode[record.Mode]++
	s.last = record
	if record.PlanLimit != "" {
		s.limited[record.PlanLimit]++
	}
	for i, e := range s.estimates {
		if v := record.Values[e.column]; !math.IsNaN(v) && !math.IsInf(v, 0) {
			s.misses[i].add(v, s.plant.Truth())
		}
	}
}

// hash adds a cycle's commands to the digest: a 0 for each that is withheld,
// a 1 and the value for each that is written.
func (s *scorer) hash(commands []hal.Command) {
	s.issued = s.issued[:0]
	for _, c := range commands {
		if c.Write {
			s.issued = binary.BigEndian.AppendUint64(append(s.issued, 1), math.Float64bits(c.Value))
		} else {
			s.issued = append(s.issued, 0)
		}
	}
	s.digest.Write(s.issued)
}

func (s *scorer) score() *Score {
	type figures = map[string]float64
	score := &Score{
		Summary:   s.outputs.summary(s.plant, s.seconds),
		Setpoints: figures{}, RMS: figures{}, IAE: figures{}, Peak: figures{},
		TravelOf: figures{}, EstimateRMS: figures{}, SecondsIn: map[string]int{},
		SecondsLimited: s.limited, Counts: map[string]int{},

		Actuators:        s.plant.Actuators(),
		BurnerEnergy:     s.burnerMJ / hour,
		HasNOx:           s.hasNOx,
		NOxExcess:        s.noxExcess / float64(s.seconds),
		SecondsUnderTemp: s.underTemp,
		Digest:           hex.EncodeToString(s.digest.Sum(nil)[:16]),
	}
	for i, t := range s.targets {
		e := &s.errors[i]
		score.Setpoints[t.name] = t.value
		score.RMS[t.name], score.IAE[t.name], score.Peak[t.name] = e.rms(), e.absolute, e.top
	}
	for i, a := range score.Actuators {
		score.TravelOf[a.Name] = s.travelled[i] / (a.High - a.Low) / score.Hours
		score.Travel += score.TravelOf[a.Name] / s.peers[i]
	}
	for _, miss := range s.misses {
		if miss.n > 0 {
			score.EstimateRMS[score.Outputs[miss.output].Name] = miss.rms()
		}
	}
	for _, mode := range loops.Modes() {
		score.SecondsIn[mode.String()] = s.inMode[mode]
	}
	for i, c := range s.columns {
		if c.Kind == cycle.Counter {
			score.Counts[c.Name] = int(s.last.Values[i])
		}
	}
	return score
}
