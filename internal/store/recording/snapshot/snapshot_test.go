package snapshot

import (
	"reflect"
	"testing"
)

type part struct {
	level  float32
	offset int16
}

func (p *part) size() float32 { return p.level }

type sized interface{ size() float32 }

type machine struct {
	count      int
	on         bool
	name       string
	grid       [][]float64
	old, fresh []float64
	queue      []part
	parts      []sized
	running    sized
	chosen     *part
	self       *machine
}

func newMachine() *machine {
	first := &part{level: 1}
	m := &machine{
		name: "idle", grid: [][]float64{{1, 2}, {3, 4}}, old: []float64{5}, fresh: []float64{6},
		queue: make([]part, 0, 3), parts: []sized{first, &part{level: 2}}, chosen: first,
	}
	m.self = m
	return m
}

func (m *machine) work() {
	m.count, m.on, m.name, m.grid[1][0] = -7, true, "busy", 0.1
	m.old, m.fresh = m.fresh, m.old
	m.queue = append(m.queue, part{0.5, -3}, part{8, 9})
	m.running, m.chosen = m.parts[1], nil
	m.parts[1].(*part).offset = -1
}

func TestASnapshotCarriesEveryKindOfChange(t *testing.T) {
	from, to := newMachine(), newMachine()
	source, target := Of(from), Of(to)
	if source.Shape != target.Shape || source.Design != target.Design {
		t.Fatal("two machines built alike differ")
	}
	from.work()
	taken, whole := make([]byte, 0, source.Room()), false
	if n := testing.AllocsPerRun(5, func() { taken, whole = source.Take(taken[:0]) }); n != 0 || !whole {
		t.Fatalf("%v allocations, whole %v", n, whole)
	}
	if err := target.Restore(taken); err != nil || !reflect.DeepEqual(from, to) {
		t.Fatalf("%v: got %+v, want %+v", err, to, from)
	}
	if to.running != to.parts[1] || to.running == from.running {
		t.Error("a reference does not point into its own machine")
	}
	for cut := range taken {
		if Of(newMachine()).Restore(taken[:cut]) == nil {
			t.Errorf("the first %d bytes pass for a snapshot", cut)
		}
	}
}

func TestThereIsNoSnapshotOfWhatCameLater(t *testing.T) {
	for name, grow := range map[string]func(*machine){
		"pointer":   func(m *machine) { m.chosen = new(part) },
		"interface": func(m *machine) { m.running = new(part) },
		"slice":     func(m *machine) { m.queue = make([]part, 4) },
		"text":      func(m *machine) { m.name = string(make([]byte, textRoom+1)) },
	} {
		m := newMachine()
		s := Of(m)
		grow(m)
		if _, whole := s.Take(nil); whole {
			t.Errorf("a new %s went unnoticed", name)
		}
	}
}

func TestShapeIsStructureAndDesignIsContents(t *testing.T) {
	plain, tuned, larger := newMachine(), newMachine(), newMachine()
	tuned.grid[0][1], larger.old = 9, []float64{5, 5}
	if a, b := Of(plain), Of(tuned); a.Shape != b.Shape || a.Design == b.Design {
		t.Errorf("another number: %s %s, %s %s", a.Shape, b.Shape, a.Design, b.Design)
	}
	if Of(plain).Shape == Of(larger).Shape {
		t.Error("a longer slice has the same shape")
	}
}
