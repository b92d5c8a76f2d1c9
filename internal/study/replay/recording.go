// Package replay sends recorded inputs through the controller again.
//
// A recording by stoker holds every input of every cycle, so the same site
// gives the very same commands. With another site or strategy it shows what
// would have been commanded. The plant in a recording cannot answer, though: as
// soon as a command parts from the recorded one, the replay goes on in shadow,
// as it would beside a plant that others drive. A historian's export is
// replayed in shadow throughout.
//
// A checkpoint holds no gains, so it also serves a site whose tuning was edited. It does not
// fit after a change of the arithmetic, or of the site's signals, strategies or setpoints. The replay
// then goes on in shadow, from the observer saved in the file or a fresh one, and the estimates converge.
package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/site"
	"stoker/internal/store/recording"
	"stoker/loops"
)

// Options say what to replay with.
type Options struct {
	Site            *site.Site
	Strategy, Arith string    // in place of the recording's or the site's
	Stoker          string    // this version
	CSV             io.Writer // takes every cycle, unless nil
}

// Recording replays a recording.
func Recording(recording *recording.Recording, o Options) (*Summary, error) {
	p := player{Options: o, tally: newTally(FromRecording, o)}
	if err := recording.Walk(p.play); err != nil {
		return nil, err
	}
	p.Notes = append(p.Notes, recording.Notes...)
	return p.finish()
}

// player is a replay of a recording under way.
type player struct {
	Options
	*tally

	controller *cycle.Controller
	outputs    []int           // by actuator: its place among the commands, or -1
	waiting    []cycle.Request // for a cycle with room
	shadowed   bool            // by the replay, whatever was recorded
	deviates   bool            // its state is not the recorded controller's
}

func (p *player) play(e *recording.Entry) error {
	if err := p.prepare(e); err != nil {
		return err
	}
	in := e.Inputs
	in.Requests = p.requests(in.Requests)
	record, commands := p.controller.Step(in), p.controller.Commands()

	same := slices.EqualFunc(commands, e.Commands, func(a, b hal.Command) bool {
		return a.Write == b.Write && math.Float64bits(a.Value) == math.Float64bits(b.Value)
	})
	p.deviates = p.deviates || !same
	p.compare(e.PlantTime, same)
	if !same && !p.shadowed && p.partsFrom(e.Commands) {
		p.goToShadow()
		p.event(e.PlantTime, "parted", "", "the plant got other commands, so the replay goes on in shadow")
	}
	for i, place := range p.outputs {
		p.recorded[i] = math.NaN()
		if place >= 0 {
			p.recorded[i] = e.Commands[place].Value
		}
	}
	return p.add(e.Time, e.PlantTime, record)
}

// prepare builds a controller where a run starts, and where a checkpoint can
// mend one that deviates.
func (p *player) prepare(e *recording.Entry) error {
	if e.NewRun {
		p.Runs++
		if err := p.checkRun(e.Run); err != nil {
			return err
		}
		return p.start(e)
	}
	if e.Lost > 0 {
		p.Lost, p.deviates = p.Lost+e.Lost, true
		p.event(e.PlantTime, "gap", "", fmt.Sprintf("%d cycles are missing", e.Lost))
		return p.start(e)
	}
	if p.deviates && !p.whatIf(e.Run) && e.Opening != nil && usable(e.Opening) == nil {
		p.event(e.PlantTime, "resumed", "", "from a checkpoint of the recorded controller")
		return p.start(e)
	}
	return nil
}

func (p *player) whatIf(run *recording.Run) bool {
	return p.Strategy != "" || p.Arith != "" || run.Site != p.Site.Digest
}

func (p *player) checkRun(run *recording.Run) error {
	f := p.Site.Control.Furnace
	switch {
	case run.Plant != f.Type:
		return fmt.Errorf("the recording is of a %s, but the site describes a %s", run.Plant, f.Type)
	case run.Period != f.Period:
		return fmt.Errorf("the recording's period is %g s, but the site's is %g s", run.Period, f.Period)
	}
	p.Simulated = p.Simulated || run.Simulated
	if run.Site != p.Site.Digest {
		p.differs("site", "the site file, or a model that it names, is not the one that was recorded")
	}
	if run.Stoker != p.Stoker {
		p.differs("version", fmt.Sprintf("stoker %s made the recording, and this is %s", run.Stoker, p.Stoker))
	}
	if run.Processor != recording.Processor {
		p.differs("processor", fmt.Sprintf("the recording was made on %s, and this is %s, which may round differently", run.Processor, recording.Processor))
	}
	if p.Strategy != "" {
		p.differs("strategy", "the strategy is "+p.Strategy+", whatever was recorded")
	}
	if p.Arith != "" {
		p.differs("arith", "the arithmetic is "+p.Arith+", whatever was recorded")
	}
	return nil
}

// start builds the controller for an entry, as near to the recorded one as it can.
func (p *player) start(e *recording.Entry) error {
	opening := cmp.Or(e.Opening, &recording.Opening{})
	if err := p.build(e.Run); err != nil {
		return err
	}
	if e.NewRun && p.Runs > 1 {
		p.event(e.PlantTime, "restart", "", "")
	}
	misfit := usable(opening)
	if misfit == nil {
		err := checkpoint.Restore(opening.Checkpoint, p.controller)
		if err == nil {
			p.useStrategy(p.Strategy)
			return nil
		}
		misfit = fmt.Errorf("the checkpoint does not fit (%w)", err)
		if err := p.build(e.Run); err != nil {
			return err
		}
	}
	if opening.Memory != nil {
		p.controller.Restore(*opening.Memory)
	}
	if e.Cycle == 1 {
		p.useStrategy(p.Strategy)
		return nil
	}
	from := "a fresh observer"
	if opening.Memory != nil {
		from = "the saved observer"
	}
	p.event(e.PlantTime, "inexact", "", fmt.Sprintf("%v: in shadow, from %s", misfit, from))
	if note := fmt.Sprintf("%v, so the replay cannot be exact: it goes on in shadow, from %s", misfit, from); !slices.Contains(p.Notes, note) {
		p.Notes = append(p.Notes, note)
	}
	p.deviates = true
	if e.Run.Site == p.Site.Digest {
		p.useStrategy(e.Strategy)
	}
	p.useStrategy(p.Strategy)
	p.goToShadow()
	return nil
}

func (p *player) build(run *recording.Run) (err error) {
	cfg := recording.Overlay{Arith: p.Arith}.On(run.Overlay.On(p.Site.Control))
	if p.Strategy != "" {
		if err := cfg.Tuning.Check(p.Strategy, cfg.Furnace); err != nil {
			return err
		}
	}
	p.controller, err = cycle.New(cfg, run.Inputs, run.Outputs)
	if err != nil {
		return fmt.Errorf("the site does not fit the recording: %w", err)
	}
	p.waiting, p.shadowed, p.deviates, p.outputs = nil, false, false, nil
	for _, a := range cfg.Furnace.Actuators {
		p.outputs = append(p.outputs, slices.Index(run.Outputs, a.Name))
	}
	p.follow(p.controller)
	return nil
}

// usable returns an error unless a file opens with a checkpoint that this stoker reads.
func usable(opening *recording.Opening) error {
	switch version := opening.Run.CheckpointVersion; {
	case opening.Checkpoint == nil:
		return errors.New("there is no checkpoint")
	case version < checkpoint.Version:
		return errors.New("the checkpoint is of an older stoker, which alone can use it")
	case version > checkpoint.Version:
		return fmt.Errorf("the checkpoint is of version %d, from a newer stoker", version)
	}
	return nil
}

func (p *player) useStrategy(name string) {
	if name != "" {
		p.waiting = append(p.waiting, cycle.Request{Action: cycle.SetStrategy, Name: name})
	}
}

func (p *player) goToShadow() {
	p.shadowed, p.waiting = true, append(p.waiting, cycle.Request{Action: cycle.SetMode, Name: loops.Shadow.String()})
}

// requests returns the replay's own, and the recorded ones that would not undo them.
func (p *player) requests(recorded []cycle.Request) (now []cycle.Request) {
	for _, r := range recorded {
		undoes := r.Action == cycle.SetStrategy && p.Strategy != "" ||
			r.Action == cycle.SetMode && p.shadowed && r.Name != loops.Safe.String()
		if !undoes {
			p.waiting = append(p.waiting, r)
		}
	}
	n := min(len(p.waiting), cycle.MaxRequests)
	now, p.waiting = p.waiting[:n], p.waiting[n:]
	return now
}

// partsFrom reports whether the controller drives an actuator to where the
// recorded plant will not go. Left alone, it would find that actuator stuck.
func (p *player) partsFrom(recorded []hal.Command) bool {
	for i, place := range p.outputs {
		if place < 0 {
			continue
		}
		ours, theirs := p.controller.Commands()[place], recorded[place]
		if ours.Write && (!theirs.Write || math.Abs(ours.Value-theirs.Value) > p.Site.Control.Furnace.Actuators[i].Tolerance/2) {
			return true
		}
	}
	return false
}
