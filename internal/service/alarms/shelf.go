package alarms

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"stoker/internal/service/command"
	"stoker/internal/store/journal"
	"stoker/loops"
)

// shelveMinutes is for how long an alarm may be shelved: a long shift at most.
var shelveMinutes = []int{15, 60, 240, 480, 720}

const (
	longestReason = 80 // characters

	shelfName    = "shelf.json"
	shelfVersion = 1
)

// shelfFile has the shelvings by the names of their alarms.
type shelfFile map[string]*shelving

// openShelf shelves nothing by a file that it cannot read: an alarm too many is the safe side.
func (b *Board) openShelf(log *slog.Logger) {
	file := stateFile[shelfFile]{b.line.StateDir, shelfName, shelfVersion}
	for name, s := range file.load(log, "the shelf cannot be read, so no alarm is shelved") {
		if a := b.named(name); a != nil && a.shelvable() {
			a.shelved = s
		}
	}
	b.shelf = file.startWriter("the shelved alarms", log, b.shelfToSave)
}

// shelfToSave also audits the expiries, since that may wait for the disk too.
func (b *Board) shelfToSave() shelfFile {
	b.mu.Lock()
	file, expired := shelfFile{}, b.expired
	b.expired = nil
	for i := range b.alarms {
		if a := &b.alarms[i]; a.shelved != nil {
			file[a.Name] = a.shelved
		}
	}
	b.mu.Unlock()
	for _, name := range expired {
		b.line.Dispatcher.Note(command.Origin{Source: "expiry"}, "unshelve "+name, "")
	}
	return file
}

// shelving keeps an alarm from the operators' list for a while. It never changes once it is made.
type shelving struct {
	Since  int64  `json:"since"` // Unix ms
	Until  int64  `json:"until"`
	Reason string `json:"reason"`
}

// shelvable is false where the furnace or its permit is at stake.
func (a *alarm) shelvable() bool { return a.Severity != loops.Critical }

// over is also true if the clock has been set back past its start, since nobody then knows how long it has lasted.
func (s *shelving) over(now time.Time) bool {
	return now.UnixMilli() >= s.Until || now.Add(time.Minute).UnixMilli() < s.Since
}

func lengthOf(minutes int) string {
	if minutes%60 != 0 {
		return fmt.Sprint(minutes, " min")
	}
	return fmt.Sprint(minutes/60, " h")
}

type shelveRequest struct {
	Name    string
	Minutes int
	Reason  string
}

// Shelve takes an alarm off the list for a while, or gives one that is off it a new term.
func (b *Board) Shelve(from command.Origin, body []byte) command.Reply {
	r, err := decode[shelveRequest](body, "name, minutes and reason")
	if err != nil {
		return b.audit(from, "shelve "+string(body), err)
	}
	r.Reason = strings.TrimSpace(r.Reason)
	term := "for " + lengthOf(r.Minutes) + ": " + r.Reason
	return b.audit(from, "shelve "+r.Name+" "+term, b.changeShelf(r.Name, func(a *alarm) error {
		switch {
		case !a.shelvable():
			return errors.New("a critical alarm cannot be shelved")
		case !slices.Contains(shelveMinutes, r.Minutes):
			return fmt.Errorf("minutes must be one of %v", shelveMinutes)
		case r.Reason == "" || utf8.RuneCountInString(r.Reason) > longestReason || strings.ContainsFunc(r.Reason, unicode.IsControl):
			return fmt.Errorf("shelving needs a reason, in one line of at most %d characters", longestReason)
		}
		now := b.record.Time
		a.shelved = &shelving{now.UnixMilli(), now.Add(time.Duration(r.Minutes) * time.Minute).UnixMilli(), r.Reason}
		b.note(journal.Shelved, a, term)
		return nil
	}))
}

// Unshelve ends a shelving early.
func (b *Board) Unshelve(from command.Origin, body []byte) command.Reply {
	r, err := decode[struct{ Name string }](body, "name")
	if err != nil {
		return b.audit(from, "unshelve "+string(body), err)
	}
	return b.audit(from, "unshelve "+r.Name, b.changeShelf(r.Name, func(a *alarm) error {
		if a.shelved == nil {
			return errors.New("this alarm is not shelved")
		}
		b.unshelve(a, "by an operator")
		return nil
	}))
}

func (b *Board) audit(from command.Origin, what string, err error) command.Reply {
	reply := replyOf(err)
	b.line.Dispatcher.Note(from, what, reply.Reason)
	return reply
}

// changeShelf returns once the disk has the change, or has had its time.
func (b *Board) changeShelf(name string, change func(*alarm) error) error {
	b.mu.Lock()
	var err error
	switch a := b.named(name); {
	case a == nil:
		err = errors.New("the site has no such alarm")
	case b.record.Cycle == 0:
		err = errors.New("the controller has not completed a cycle")
	default:
		err = change(a)
		b.regroup()
	}
	b.mu.Unlock()
	if err == nil {
		b.shelf.RequestAndWait(diskPatience)
	}
	return err
}

// unshelve has an alarm that is still active call for an operator again.
func (b *Board) unshelve(a *alarm, why string) {
	a.shelved = nil
	if a.active {
		b.annunciate(a)
	}
	b.note(journal.Unshelved, a, why)
}

// expire reports whether it has ended any shelving.
func (b *Board) expire() (ended bool) {
	for i := range b.alarms {
		if a := &b.alarms[i]; a.shelved != nil && a.shelved.over(b.record.Time) {
			b.unshelve(a, "its time is up")
			b.expired, ended = append(b.expired, a.Name), true
			b.shelf.Request()
		}
	}
	return ended
}
