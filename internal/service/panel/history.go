package panel

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"stoker/internal/cycle"
)

// Two hours of plant time.
const (
	historyRows = 720
	historyStep = 10 // s
)

// history is a ring of samples, so that a fresh page has a past.
type history struct {
	columns []int
	step    uint64 // cycles between rows

	mu     sync.Mutex
	added  int
	cycles [historyRows]uint64
	values []float32 // row after row
}

func newHistory(columns []cycle.Column, period float64) *history {
	h := &history{step: max(1, uint64(historyStep/period))}
	for i, c := range columns {
		measured := slices.ContainsFunc(columns, func(other cycle.Column) bool { return other.Kind == cycle.Sensor && other.Signal == c.Signal })
		if c.Wired() || c.Kind == cycle.Setpoint || c.Kind == cycle.Command || c.Kind == cycle.Estimate && !measured {
			h.columns = append(h.columns, i)
		}
	}
	h.values = make([]float32, historyRows*len(h.columns))
	return h
}

func (h *history) row(n int) []float32 {
	return h.values[n%historyRows*len(h.columns):][:len(h.columns)]
}

func (h *history) add(r *cycle.Record) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.added > 0 && r.Cycle < h.cycles[(h.added-1)%historyRows]+h.step {
		return
	}
	h.cycles[h.added%historyRows] = r.Cycle
	row := h.row(h.added)
	for i, column := range h.columns {
		row[i] = float32(r.Values[column])
	}
	h.added++
}

// appendNext appends the first row after a cycle, and returns that row's cycle, or 0 if there is none.
func (h *history) appendNext(text []byte, after uint64) ([]byte, uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for n := max(0, h.added-historyRows); n < h.added; n++ {
		if at := h.cycles[n%historyRows]; at > after {
			text = strconv.AppendUint(append(text, '['), at, 10)
			for _, value := range h.row(n) {
				text = appendNumber(append(text, ','), float64(value))
			}
			return append(text, ']'), at
		}
	}
	return text, 0
}

// serve sends a row at a time, so that a slow reader holds neither the lock nor a copy.
func (h *history) serve(w http.ResponseWriter, r *http.Request) {
	after, err := strconv.ParseUint(cmp.Or(r.URL.Query().Get("after"), "0"), 10, 64)
	if err != nil {
		http.Error(w, "after must be the number of a cycle", http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	text := []byte(`{"schema":` + strconv.Itoa(schema) + `,"rows":[`)
	_, err = w.Write(text)
	for n, comma := 0, ""; n < historyRows && err == nil; n, comma = n+1, "," {
		text, after = h.appendNext(append(text[:0], comma...), after)
		if after == 0 {
			break
		}
		_, err = w.Write(text)
	}
	_, _ = w.Write([]byte("]}"))
}
