package emissions_test

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon"
	"stoker/internal/service/emissions"
	"stoker/internal/testenv"
)

func TestSignalsAreFoundByRoleAndConverted(t *testing.T) {
	config, err := daemon.Load(testenv.SiteFile(t, "largest_grate", "[emissions]", "burnout = '0s'", `channels."1HNA10 CQ002".basis = "dry"`))
	if err != nil {
		t.Fatal(err)
	}
	names := []string{"1HNA10 CQ002", "AI-7.1", "Feuerraum T", "Stößel 1", "Stößel 2", "Stößel 3", "Stößel 4"}
	line := emissions.Line{Period: step, LegalTemp: 850, PlantTime: true, Publish: func(string, []byte) {}}
	for i, name := range names {
		line.Columns = append(line.Columns, cycle.Column{Signal: name})
		if i > 2 {
			line.Columns[i].Kind = cycle.Position
		}
	}
	m := emissions.Start(config.Emissions, line, slog.New(slog.DiscardHandler))
	defer m.Close()
	r := cycle.Record{Time: time.Date(2027, 6, 1, 12, 0, 0, 0, time.UTC), Quality: slices.Repeat([]hal.Quality{hal.Good}, len(names))}
	hold := func(values ...float64) emissions.Snapshot {
		for range 6 {
			r.Cycle, r.Values = r.Cycle+1, values
			m.Add(&r)
		}
		return m.Snapshot()
	}

	s := hold(48, 6, 1563, 0, 0, 0, 50) // 1562 °F is 850 °C
	if len(s.Channels) != 2 || !s.Burning || s.UnderTemp.Today != 0 {
		t.Fatalf("with one feeder running: %+v", s)
	}
	co := s.Channels[0]
	if co.Name != names[0] || co.Unit != "mg/Nm³" || *co.HalfHour.Limit != 100 || *s.Channels[1].HalfHour.Limit != 400 {
		t.Errorf("the channels are %+v", s.Channels)
	}
	(&rig{T: t}).near("48 ppm at 6% O2", co.HalfHour.Running.Measured, 40) // 48 × 1.25 × 10/15
	if s := hold(48, 6, 1561, 50, 0, 0, 0); s.UnderTemp.Today != 60 {
		t.Errorf("a minute at 1561 °F counts as %v s under 850 °C", s.UnderTemp.Today)
	}
	if s := hold(48, 6, 1561, 0.9, 0.9, 0.9, 0.9); s.Burning {
		t.Error("four stopped feeders count as feeding")
	}
}
