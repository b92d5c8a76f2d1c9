package alarms

import (
	"cmp"
	"net/http"
	"slices"

	"stoker/internal/service/panel"
	"stoker/internal/store/journal"
)

// list is the alarms that are active, wait for an acknowledgement, or are shelved.
type list struct {
	Schema        int     `json:"schema"`
	Time          int64   `json:"time"`       // of the latest cycle; all times are Unix ms
	Kept          bool    `json:"kept"`       // the history and the shelf outlive the run
	LastEvent     int64   `json:"last_event"` // its key; it changes when the history does
	ShelveMinutes []int   `json:"shelve_minutes"`
	Alarms        []entry `json:"alarms"`
	Shelved       []entry `json:"shelved"`
}

type entry struct {
	ID           int64           `json:"id"`
	Name         string          `json:"name"`
	Severity     string          `json:"severity"`
	Tag          string          `json:"tag,omitempty"`
	Label        string          `json:"label"`
	Text         string          `json:"text"`
	Action       string          `json:"action"`
	Effect       string          `json:"effect"`
	Advice       string          `json:"advice"`
	Active       bool            `json:"active"`
	Acknowledged bool            `json:"acknowledged"`
	Raised       int64           `json:"raised,omitempty"`
	Cleared      int64           `json:"cleared,omitempty"`
	Then         journal.Reading `json:"then"`
	Now          journal.Reading `json:"now"`
	Under        string          `json:"under,omitempty"` // the name of the alarm that it is grouped under
	Shelvable    bool            `json:"shelvable"`
	Shelf        *shelving       `json:"shelf,omitempty"`
}

// ServeList gives the active alarms before the cleared, each by priority and then the newest first.
func (b *Board) ServeList(w http.ResponseWriter, _ *http.Request) {
	panel.WriteJSON(w, http.StatusOK, b.list())
}

func (b *Board) list() list {
	b.mu.Lock()
	defer b.mu.Unlock()
	l := list{Schema: schema, Kept: b.line.StateDir != "", ShelveMinutes: shelveMinutes, Alarms: []entry{}, Shelved: []entry{}}
	if b.record.Cycle == 0 {
		return l
	}
	l.Time, l.LastEvent = b.record.Time.UnixMilli(), b.journal.LastKey()
	var shown []*alarm
	for i := range b.alarms {
		if a := &b.alarms[i]; a.listed() || a.shelved != nil {
			shown = append(shown, a)
		}
	}
	slices.SortStableFunc(shown, func(a, b *alarm) int {
		return cmp.Or(cmp.Compare(b.urgency(), a.urgency()), b.raised.Compare(a.raised))
	})
	for _, a := range shown {
		if a.shelved != nil {
			l.Shelved = append(l.Shelved, b.entryOf(a))
		} else {
			l.Alarms = append(l.Alarms, b.entryOf(a))
		}
	}
	return l
}

func (a *alarm) urgency() int {
	if a.active {
		return int(a.Severity) + len(journal.Severities)
	}
	return int(a.Severity)
}

func (b *Board) entryOf(a *alarm) entry {
	now := a.read(&b.line, &b.record)
	e := entry{
		ID: a.id, Name: a.Name, Severity: a.Severity.String(), Tag: now.tag, Label: now.label,
		Text: a.text, Action: a.action, Effect: a.effect, Advice: a.advice, Active: a.active, Acknowledged: !a.waiting,
		Now: now.Reading, Shelvable: a.shelvable(), Shelf: a.shelved,
	}
	if now.tag == a.then.tag { // else another pollutant keeps it up
		e.Then = a.then.Reading
	}
	if a.cycle > 0 {
		e.Raised = a.raised.UnixMilli()
		if !a.active {
			e.Cleared = a.cleared.UnixMilli()
		}
	}
	if a.cause != nil {
		e.Under = a.cause.Name
	}
	return e
}
