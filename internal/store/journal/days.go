package journal

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"stoker/internal/store/durable"
)

const (
	fileLayout = time.DateOnly
	fileSuffix = ".v1.tsv"
	dayLength  = int64(24 * time.Hour / time.Microsecond)

	diskBudget = 8 << 20 // bytes: about 70,000 events
	// Days are counted by their files, so that a wrong clock deletes nothing.
	leastDays, mostDays = 32, 400
	thinnedDay          = 1500 // events at most
)

// day is a file, as far as it has been written.
type day struct {
	start int64 // a key
	size  int64
}

func (d day) span() span { return span{d.start, d.start + dayLength} }

func (d day) path(dir string) string {
	return filepath.Join(dir, time.UnixMicro(d.start).UTC().Format(fileLayout)+fileSuffix)
}

func (j *Journal) findDays() {
	entries, err := os.ReadDir(j.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		j.log.Warn("the alarm history cannot be read", "error", err)
	}
	for _, entry := range entries {
		name := entry.Name()
		date, notADate := time.Parse(fileLayout, name[:min(len(name), len(fileLayout))])
		info, err := entry.Info()
		switch {
		case notADate != nil || err != nil || filepath.Ext(name) != filepath.Ext(fileSuffix):
		case name[len(fileLayout):] == fileSuffix:
			j.days = append(j.days, day{date.UnixMicro(), info.Size()})
		default:
			j.log.Warn("a file of the alarm history is from a newer stoker, and is left alone", "file", name)
		}
	}
}

// flush moves what waits to the disk, a day at a time. What fails is tried again.
func (j *Journal) flush() error {
	for {
		j.mu.Lock()
		if len(j.writing) == 0 {
			j.writing, j.waiting = j.waiting, nil
		}
		events := j.writing
		j.mu.Unlock()
		if len(events) == 0 {
			return nil
		}
		d := day{start: events[0].Key - events[0].Key%dayLength}
		var text []byte
		for ; len(events) > 0 && d.span().holds(events[0].Key); events = events[1:] {
			text = events[0].appendLine(text)
		}
		size, err := j.extend(d, text)
		if err != nil {
			return err
		}
		j.mu.Lock()
		j.note(day{d.start, size})
		j.writing = events
		j.mu.Unlock()
	}
}

func (j *Journal) find(d day) (index int, found bool) {
	return slices.BinarySearchFunc(j.days, d, func(a, b day) int { return cmp.Compare(a.start, b.start) })
}

func (j *Journal) note(d day) {
	if i, found := j.find(d); found {
		j.days[i] = d
	} else {
		j.days = slices.Insert(j.days, i, d)
	}
}

// extend adds lines to a day's file, over whatever a failed attempt has left, and returns its size.
func (j *Journal) extend(d day, text []byte) (size int64, err error) {
	file, err := os.OpenFile(d.path(j.dir), os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) {
		if err := durable.MakeDir(j.dir); err != nil {
			return 0, err
		}
		return int64(len(text)), durable.WriteFile(d.path(j.dir), text)
	}
	if err != nil {
		return 0, err
	}
	defer file.Close()
	i, found := j.find(d)
	if !found {
		info, err := file.Stat()
		if err != nil {
			return 0, err
		}
		j.mu.Lock()
		j.note(day{d.start, info.Size()})
		j.mu.Unlock()
	}
	size, last := j.days[i].size, []byte{0}
	if _, err := file.ReadAt(last, size-1); err != nil || last[0] != '\n' { // a power cut has cut it short
		text = append([]byte{'\n'}, text...)
	}
	_, err = file.WriteAt(text, size)
	return size + int64(len(text)), errors.Join(err, file.Sync())
}

// tidy keeps the files within their budget. The last month gives way only in a flood, and is then thinned, not cut.
func (j *Journal) tidy() (err error) {
	for err == nil {
		var total int64
		for _, d := range j.days {
			total += d.size
		}
		if total <= j.budget && len(j.days) <= mostDays {
			return nil
		}
		j.reading <- struct{}{}
		if len(j.days) > leastDays {
			err = j.dropOldest()
		} else {
			err = j.thinDay(j.days[slices.IndexFunc(j.days, func(d day) bool { return d.size > j.budget/leastDays })])
		}
		<-j.reading
	}
	return err
}

func (j *Journal) dropOldest() error {
	if err := os.Remove(j.days[0].path(j.dir)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.days = j.days[1:]
	return nil
}

// thinDay brings a day down to its share of the budget.
func (j *Journal) thinDay(d day) error {
	var text []byte
	for limit := thinnedDay; limit == thinnedDay || int64(len(text)) > j.budget/leastDays; limit /= 2 {
		kept, _, err := view{dir: j.dir, days: []day{d}}.thin(d.span(), everything, limit)
		if err != nil {
			return err
		}
		text = text[:0]
		for i := range kept {
			text = kept[i].appendLine(text)
		}
	}
	if err := durable.WriteFile(d.path(j.dir), text); err != nil {
		return err
	}
	j.log.Warn("a flood has filled the alarm history, so a day keeps only its gravest events", "file", d.path(j.dir))
	j.mu.Lock()
	defer j.mu.Unlock()
	j.note(day{d.start, int64(len(text))})
	return nil
}
