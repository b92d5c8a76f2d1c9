// Package trends serves the panel's trends.
package trends

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"stoker/internal/store/trend"
)

// Path is the route.
const Path = "/api/trend"

const (
	schema = 1

	// Only a few large answers are in memory at once. The last points of a live trend never wait behind them.
	mostLarge   = 2
	smallAnswer = 1000 // points of all signals

	readTime  = 8 * time.Second  // to get a turn and read the disk
	writeTime = 20 * time.Second // for a slow link
	stallTime = 3 * time.Second  // for a browser that takes nothing
)

// Handler answers GET Path?signal=NAME&from=MS&to=MS[&step=MS].
func Handler(store *trend.Store) http.HandlerFunc {
	large, spares := make(chan struct{}, mostLarge), make(chan *trend.Trend, mostLarge)
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parse(r.URL.Query())
		if err == nil {
			q, err = store.Settle(q)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), readTime)
		defer cancel()
		var t *trend.Trend
		if q.Points()*len(q.Signals) > smallAnswer {
			select {
			case large <- struct{}{}:
				defer func() { spares <- t; <-large }()
			case <-ctx.Done():
				http.Error(w, "too many trends are being read: ask again", http.StatusServiceUnavailable)
				return
			}
			select {
			case q.Spare = <-spares:
			default:
			}
		}
		t, _ = store.Read(ctx, q) // which is settled
		w.Header().Set("Content-Type", "application/json")
		out := bufio.NewWriterSize(impatient{w, time.Now().Add(writeTime)}, 8<<10)
		write(out, t, store.Recorded())
		_ = out.Flush() // a visitor who has gone needs no answer
	}
}

func parse(values url.Values) (q trend.Query, err error) {
	q.Signals = values["signal"]
	if !values.Has("step") {
		values.Set("step", "0")
	}
	for _, field := range []struct {
		name string
		into *int64
	}{{"from", &q.From}, {"to", &q.To}, {"step", &q.Step}} {
		*field.into, err = strconv.ParseInt(values.Get(field.name), 10, 64)
		if err != nil {
			return q, fmt.Errorf("%s must be a whole number of milliseconds", field.name)
		}
	}
	return q, nil
}

// impatient gives up on a browser that has stopped reading.
type impatient struct {
	http.ResponseWriter
	end time.Time
}

func (w impatient) Write(text []byte) (int, error) {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(min(stallTime, time.Until(w.end)))) // or else the server's holds
	return w.ResponseWriter.Write(text)
}

// write encodes as it goes, so that the text is never held whole.
func write(out *bufio.Writer, t *trend.Trend, recorded bool) {
	fmt.Fprintf(out, `{"schema":%d,"from":%d,"to":%d,"step":%d,"coarsest":%d,"now":%d,"oldest":%d,"recorded":%t,"pending":%d,"damaged":%d,"late":%t`,
		schema, t.From, t.To, t.Step, t.Coarsest, t.Now, t.Oldest, recorded, t.Pending, t.Damaged, t.Late)
	text := make([]byte, 0, 32)
	list := func(name string, signal int, item func(trend.Point) []byte) {
		fmt.Fprintf(out, `,%q:[`, name)
		comma := ""
		for p := range t.Points(signal) {
			if item := item(p); item != nil {
				out.WriteString(comma)
				out.Write(item)
				comma = ","
			}
		}
		out.WriteByte(']')
	}
	number := func(p trend.Point, value float64) []byte {
		if p.Missing {
			return append(text, "null"...)
		}
		return strconv.AppendFloat(text, value, 'g', 6, 64)
	}
	list("time", 0, func(p trend.Point) []byte { return strconv.AppendInt(text, p.Time, 10) })
	out.WriteString(`,"signals":[`)
	for i, signal := range t.Signals {
		if i > 0 {
			out.WriteByte(',')
		}
		name, _ := json.Marshal(signal.Name) // any text will do
		fmt.Fprintf(out, `{"name":%s,"other_unit":%t`, name, t.OtherUnit[i])
		list("least", i, func(p trend.Point) []byte { return number(p, p.Least) })
		list("mean", i, func(p trend.Point) []byte { return number(p, p.Mean) })
		list("greatest", i, func(p trend.Point) []byte { return number(p, p.Greatest) })
		list("partial", i, func(p trend.Point) []byte {
			if !p.Partial {
				return nil
			}
			return strconv.AppendInt(text, p.Time, 10)
		})
		out.WriteByte('}')
	}
	out.WriteString("]}")
}
