package panel

import (
	"math"
	"net/http/httptest"
	"strings"
	"testing"

	"stoker/internal/cycle"
)

func TestHistoryKeepsTheLastTwoHours(t *testing.T) {
	h := newHistory([]cycle.Column{{Kind: cycle.Flag}, {Kind: cycle.Sensor}, {Kind: cycle.Setpoint}}, 1)
	for n := uint64(1); n <= 10000; n++ {
		h.add(&cycle.Record{Cycle: n, Values: []float64{1, float64(n) / 2, math.NaN()}})
	}
	for query, want := range map[string]string{
		"":           `{"schema":1,"rows":[[2801,1400.5,null],[2811,`,
		"after=9971": `{"schema":1,"rows":[[9981,4990.5,null],[9991,4995.5,null]]}`,
		"after=9991": `{"schema":1,"rows":[]}`,
		"after=-1":   "after must be",
	} {
		w := httptest.NewRecorder()
		h.serve(w, httptest.NewRequest("GET", "/?"+query, nil))
		if got := w.Body.String(); !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %.100s", query, got)
		}
	}
}
