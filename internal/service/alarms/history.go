package alarms

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"stoker/internal/service/panel"
	"stoker/internal/store/journal"
)

const (
	usualEvents, mostEvents = 500, 2000
	usualPage, longestPage  = 50, 500
	latestTime              = 253402300799999 // Unix ms: the end of the year 9999
	diskTimeout             = 5 * time.Second
)

type eventList struct {
	Schema int             `json:"schema"`
	Events []journal.Event `json:"events"`
	More   bool            `json:"more"`
}

// query reads the parameters of a request, and collects what is wrong with them.
type query struct {
	url.Values
	err error
}

// required is the default of a parameter that has none.
const required = -1

func (q *query) number(name string, usual, least, most int64) int64 {
	if !q.Has(name) && usual != required {
		return usual
	}
	n, err := strconv.ParseInt(q.Get(name), 10, 64)
	if err != nil || n < least || n > most {
		q.err = errors.Join(q.err, fmt.Errorf("%s must be a whole number from %d to %d", name, least, most))
	}
	return n
}

// several reads a list with commas.
func several[T ~string](q *query, name string, known, usual []T) (chosen []T) {
	if !q.Has(name) {
		return usual
	}
	for word := range strings.SplitSeq(q.Get(name), ",") {
		if !slices.Contains(known, T(word)) {
			q.err = errors.Join(q.err, fmt.Errorf("%s has no %.32q: it takes any of %v, with commas between", name, word, known))
		}
		chosen = append(chosen, T(word))
	}
	return chosen
}

func (q *query) filter(usual ...journal.Kind) journal.Filter {
	kinds, severities := several(q, "kinds", journal.Kinds, usual), several(q, "severities", journal.Severities, nil)
	words := strings.Fields(searchable(q.Get("text")))
	return func(e *journal.Event) bool {
		if !slices.Contains(kinds, e.Kind) || severities != nil && !slices.Contains(severities, e.Severity) {
			return false
		}
		if len(words) == 0 {
			return true
		}
		text := searchable(e.Text + " " + e.Tag + " " + e.Note)
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}
}

// searchable lets a keyboard's o2 find O₂.
func searchable(text string) string { return strings.ReplaceAll(strings.ToLower(text), "₂", "2") }

// ServeEvents gives the events of a span, for the markers of a trend.
func (b *Board) ServeEvents(w http.ResponseWriter, r *http.Request) {
	q := query{Values: r.URL.Query()}
	from, to := q.number("from", required, 0, latestTime), q.number("to", required, 0, latestTime)
	limit := q.number("limit", usualEvents, 1, math.MaxInt32)
	wanted := q.filter(journal.Raised, journal.Mode, journal.Command)
	if q.err == nil && from > to {
		q.err = errors.New("from is after to")
	}
	q.answer(w, r, func(ctx context.Context) ([]journal.Event, bool, error) {
		return b.journal.Between(ctx, from, to, wanted, int(min(limit, mostEvents)))
	})
}

// ServeHistory gives a page of events, newest first.
func (b *Board) ServeHistory(w http.ResponseWriter, r *http.Request) {
	q := query{Values: r.URL.Query()}
	before, limit := q.number("before", math.MaxInt64, 0, math.MaxInt64), q.number("limit", usualPage, 1, longestPage)
	wanted := q.filter(journal.Kinds...)
	if !q.Has("kinds") { // each alarm tells of its own acknowledgement
		chosen := wanted
		wanted = func(e *journal.Event) bool {
			return (e.Kind != journal.Command || e.Name != acknowledgeAction) && chosen(e)
		}
	}
	q.answer(w, r, func(ctx context.Context) ([]journal.Event, bool, error) {
		return b.journal.Before(ctx, before, wanted, int(limit))
	})
}

func (q *query) answer(w http.ResponseWriter, r *http.Request, read func(context.Context) ([]journal.Event, bool, error)) {
	if q.err != nil {
		http.Error(w, q.err.Error(), http.StatusBadRequest)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), diskTimeout)
	defer cancel()
	events, more, err := read(ctx)
	if err != nil {
		http.Error(w, "the history cannot be read: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	if events == nil {
		events = []journal.Event{}
	}
	panel.WriteJSON(w, http.StatusOK, eventList{schema, events, more})
}
