package emissions_test

import (
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/service/emissions"
	"stoker/internal/site"
	"stoker/internal/site/settings"
)

const step = 10 * time.Second

// The columns of the rig's records.
const (
	co = iota
	nox
	o2
	h2o
	temp
	feed
)

var columns = []cycle.Column{{Signal: "co"}, {Signal: "nox"}, {Signal: "o2"}, {Signal: "h2o"}, {Signal: "furnace_temp"}, {Signal: "feed", Kind: cycle.Position}}

// payload is a message as a subscriber reads it.
type payload struct {
	Schema                        int
	Line, Channel, Period, Status string
	Start                         string
	Value                         *float64
	Over, Breach                  bool
	NoAllowance                   bool              `json:"no_allowance"`
	OverRunning                   emissions.Counter `json:"over_running"`
	OverYear                      emissions.Counter `json:"over_year"`
	DaysLost                      int               `json:"days_lost"`
	Day                           map[string]int
}

// rig is a line whose readings and wall clock a test sets.
type rig struct {
	*testing.T
	*emissions.Monitor
	settings emissions.Settings
	line     emissions.Line
	record   cycle.Record
	log      strings.Builder
	heard    []payload // complete after stop
}

// readSettings reads an [emissions] table for a built-in furnace that has two more sensors.
func readSettings(plant, table string) (emissions.Settings, error) {
	s, err := site.Builtin(plant)
	file, syntax := settings.Parse("site.toml", []byte("[emissions]\n"+table))
	if err != nil || syntax != nil {
		return emissions.Settings{}, errors.Join(err, syntax)
	}
	f := s.Control.Furnace
	f.Sensors = append(f.Sensors, furnace.Sensor{Name: "h2o", Unit: "%"}, furnace.Sensor{Name: "so2x", Unit: "ppm"})
	read := emissions.ReadSettings(file.Root().Table("emissions"), f)
	return read, file.Err()
}

func newRig(t *testing.T, plant, table, start string) *rig {
	s, err := readSettings(plant, "time_zone = 'Europe/Paris'\n"+table)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{T: t, settings: s, record: cycle.NewRecord(len(columns), 0, 0)}
	r.line = emissions.Line{Name: "line1", Columns: columns, Period: step, LegalTemp: 850, StateDir: t.TempDir(), Publish: r.hear}
	for column, value := range []float64{co: 25, nox: 140, o2: 11, h2o: 20, temp: 950, feed: 10} {
		r.set(column, value)
	}
	r.record.Time, err = time.Parse(time.RFC3339, start)
	if err != nil {
		t.Fatal(err)
	}
	r.start()
	t.Cleanup(r.stop)
	return r
}

func (r *rig) hear(topic string, text []byte) {
	var p payload
	if err := json.Unmarshal(text, &p); err != nil || topic != "emissions" || p.Schema != 1 || p.Line != "line1" {
		r.Errorf("%s: %s: %v", topic, text, err)
	}
	r.heard = append(r.heard, p)
}

func (r *rig) start() {
	r.record.Cycle = 0
	r.Monitor = emissions.Start(r.settings, r.line, slog.New(slog.NewTextHandler(&r.log, nil)))
}

func (r *rig) stop() {
	if r.Monitor != nil {
		r.Close()
		r.Monitor = nil
	}
}

func (r *rig) restart() { r.stop(); r.start() }

// set takes NaN for a faulty instrument, which still shows a number.
func (r *rig) set(column int, value float64) {
	r.record.Values[column], r.record.Quality[column] = value, hal.Good
	if math.IsNaN(value) {
		r.record.Values[column], r.record.Quality[column] = 12, hal.Fault
	}
}

func (r *rig) jump(by time.Duration) { r.record.Time = r.record.Time.Add(by) }

func (r *rig) run(d time.Duration) {
	for range d / step {
		r.record.Cycle++
		r.Add(&r.record)
		r.jump(step)
	}
}

func (r *rig) hold(column int, value float64, d time.Duration) { r.set(column, value); r.run(d) }

func (r *rig) co() emissions.Channel { return r.Snapshot().Channels[0] }

// published stops the line, and returns CO's messages by period and start. None may come twice.
func (r *rig) published() map[string]payload {
	r.stop()
	all := map[string]payload{}
	for _, p := range r.heard {
		if key := p.Period + " " + p.Start; p.Channel == "co" {
			if _, twice := all[key]; twice {
				r.Errorf("%s came twice", key)
			}
			all[key] = p
		}
	}
	return all
}

// near takes NaN for no value.
func (r *rig) near(what string, got *float64, want float64) {
	r.Helper()
	if got == nil {
		got = new(math.NaN())
	}
	if math.IsNaN(*got) != math.IsNaN(want) || math.Abs(*got-want) > 1e-5 {
		r.Errorf("%s is %v, want %v", what, *got, want)
	}
}
