package trend

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"stoker/internal/store/durable"
	"stoker/internal/store/recording"
)

const (
	surveyInterval = 10 * time.Second
	retryInterval  = time.Minute
	keeperRest     = 9 // times as long as it has worked

	// Summaries whose rows are gone are kept until all summaries take this part of the recording's size, or cover this long.
	summariesPart = 8
	longestKept   = 35 * 24 * hour

	// spareRoom is the part of the size that the rows leave free, so that a summary seldom waits for room.
	spareRoom = 128
)

// Recorder is the writer of the directory.
type Recorder interface {
	RunID() string
	Claimed() bool
	Reserve(size int64)
}

// Keeper makes the summaries that are missing, and removes the oldest. It belongs to one goroutine.
type Keeper struct {
	store    *Store
	recorder Recorder
	files    []*file
	layouts  layouts
	surveyed time.Time
}

// Keeper returns the keeper of a store that has a directory. Trends show that directory once it has taken a Step.
func (s *Store) Keeper(recorder Recorder) *Keeper {
	return &Keeper{store: s, recorder: recorder, layouts: layouts{}}
}

// Run keeps the summaries until ctx ends, with a tenth of a core at most.
func (k *Keeper) Run(ctx context.Context, log *slog.Logger) {
	for wait, failing := time.Duration(0), false; sleep(ctx, wait); {
		began := time.Now()
		made, err := k.Step(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			if !failing {
				log.Warn("cannot summarise the recording, so long trends will have gaps", "error", err)
			}
			wait, failing = retryInterval, true
		case made:
			wait, failing = min(keeperRest*time.Since(began), surveyInterval), false
		default:
			wait = surveyInterval
		}
	}
}

// Step makes the newest summary that is missing, and reports whether to go on with another.
func (k *Keeper) Step(ctx context.Context) (more bool, err error) {
	if time.Since(k.surveyed) >= surveyInterval {
		if err := k.survey(ctx); err != nil {
			return false, err
		}
	}
	if k.recorder.Claimed() { // or else another stoker keeps them
		err = k.prune()
		k.recorder.Reserve(k.reserve(0))
		for n := len(k.files) - 2; n >= 0 && err == nil; n-- { // the last may still grow
			if f := k.files[n]; f.hasRows() && f.summary == nil && !f.newer {
				more, err = k.summarise(ctx, n)
				break
			}
		}
	}
	if !more {
		k.surveyed = time.Time{}
	}
	return more, err
}

func (k *Keeper) publish() {
	k.store.catalogue.Store(&catalogue{run: k.recorder.RunID(), files: slices.Clone(k.files)})
}

// survey lists the directory, in which a person may have changed anything. It opens only the files that it does not know.
func (k *Keeper) survey(ctx context.Context) error {
	defer k.publish()
	rows, err := recording.List(k.store.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	summaries, _ := recording.ListSummaries(k.store.dir) // a write will tell what is wrong
	known, found := map[[2]recording.File]*file{}, map[string]*file{}
	for _, f := range k.files {
		known[[2]recording.File{f.rows, f.stored}] = f
	}
	var files []*file
	for _, f := range rows {
		files = append(files, &file{rows: f})
		found[f.Stem()] = files[len(files)-1]
	}
	for _, stored := range summaries {
		if f := found[stored.Stem()]; f != nil {
			f.stored = stored
		} else {
			files = append(files, &file{stored: stored})
		}
	}
	slices.SortStableFunc(files, func(a, b *file) int { return cmp.Compare(a.number(), b.number()) })
	for n, f := range files {
		old := known[[2]recording.File{f.rows, f.stored}]
		remake := old != nil && old.suspect.Load() && old.hasRows() // its summary
		if old != nil && !remake {
			files[n] = old
			continue
		}
		f.newerRows = f.hasRows() && f.rows.FromNewerStoker()
		if f.stored.Path != "" && !remake {
			if err := k.open(ctx, f); err != nil {
				return err
			}
		}
	}
	k.files, k.surveyed = files, time.Now()
	return nil
}

// open leaves a file without its summary if that is damaged, of another version, or of fewer rows than there are.
func (k *Keeper) open(ctx context.Context, f *file) error {
	disk := &k.store.disk
	if !disk.take(ctx) {
		return ctx.Err()
	}
	defer disk.release()
	if !disk.pace(ctx) {
		return ctx.Err()
	}
	s, err := openSummary(&disk.scanner, f.stored, k.layouts)
	if err == nil && f.rows.Size <= s.SourceSize {
		f.summary = s
	}
	f.newer = errors.Is(err, errNewer)
	return nil
}

func (k *Keeper) summarise(ctx context.Context, n int) (more bool, err error) {
	old, disk := k.files[n], &k.store.disk
	if !disk.take(ctx) {
		return false, ctx.Err()
	}
	content, err := summarise(&disk.scanner, old.rows)
	disk.release()
	f := &file{rows: old.rows, stored: old.stored, newerRows: old.newerRows, unreadable: err != nil} // until a restart, so that it holds up no other
	if !f.unreadable {
		f.stored = recording.File{Path: f.rows.SummaryPath(), Number: f.rows.Number, Size: int64(len(content))}
		k.recorder.Reserve(k.reserve(f.stored.Size))
		if rows, summaries := k.sizes(); rows+summaries+f.stored.Size > k.store.size {
			return false, nil // the recorder's next write makes room
		}
		if err := cmp.Or(k.prepareDir(), durable.WriteFile(f.stored.Path, content), k.open(ctx, f)); err != nil {
			return false, err
		}
		f.unreadable = f.summary == nil
	}
	k.files[n] = f
	k.publish()
	return true, nil
}

// prepareDir also removes what a power cut has left half written.
func (k *Keeper) prepareDir() error {
	dir := recording.SummaryDir(k.store.dir)
	drafts, _ := fs.Glob(os.DirFS(dir), "*.new") // the pattern is sound
	for _, name := range drafts {
		_ = os.Remove(filepath.Join(dir, name)) // the write that follows tells of a failing disk
	}
	return durable.MakeDir(dir)
}

// sizes leaves out the rows that the recorder would never remove to make room.
func (k *Keeper) sizes() (rows, summaries int64) {
	for _, f := range k.files {
		summaries += f.stored.Size
		if !f.newerRows {
			rows += f.rows.Size
		}
	}
	return rows, summaries
}

// reserve is what the rows must leave, if the summaries are to grow by so much.
func (k *Keeper) reserve(growth int64) int64 {
	_, summaries := k.sizes()
	return summaries + growth + k.store.size/spareRoom
}

// prune removes the oldest summaries whose rows are gone.
func (k *Keeper) prune() error {
	var size, covered int64
	for n, f := range slices.Backward(k.files) {
		size += f.stored.Size
		if f.rows.Path == "" && (size > k.store.size/summariesPart || covered > longestKept) {
			if err := os.Remove(f.stored.Path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			k.files = slices.Delete(k.files, n, n+1)
			k.publish()
		} else if f.summary != nil {
			for _, s := range f.summary.Spans {
				covered += min(s.Last-s.First, 7*24*hour) // more is a clock gone wild
			}
		}
	}
	return nil
}
