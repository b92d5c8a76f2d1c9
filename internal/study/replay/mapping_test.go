package replay

import (
	"strings"
	"testing"

	"stoker/internal/site"
	"stoker/internal/study/plantdata"
	"stoker/internal/testenv"
)

func TestAHistoriansColumnsAreFoundByNameOrRole(t *testing.T) {
	s, err := site.Load(testenv.SiteFile(t, "smallest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	m := NewMapping(s.Control.Furnace)
	if err := m.Set("furnace_temp", "TI-300"); err != nil {
		t.Fatal(err)
	}
	const row = ",1,2,3,4,5,6,7,8,9\n"
	file := "time,FD,o2,TI-300,ram,rost_position,primary_air_position,sl,sl_position,steam_setpoint\n0" + row + "1" + row
	table, err := plantdata.Read(strings.NewReader(file), m.Ask(plantdata.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	feeds, err := m.bind(table)
	want := map[string]float64{"FD": 1, "QO2": 2, "TNBK": 3, "ram_position": 4, "rost_position": 5, "pl_position": 6, "sl_position": 8, "FD_setpoint": 9}
	if err != nil || len(feeds) != len(want) {
		t.Fatalf("%v: %v", feeds, err)
	}
	for _, f := range feeds {
		if f.samples[0] != want[f.name] {
			t.Errorf("%s comes from %s", f.name, f.tag)
		}
	}
}

func TestARoleOfSeveralSignalsMapsNone(t *testing.T) {
	s, err := site.Load(testenv.SiteFile(t, "largest_grate"))
	if err != nil {
		t.Fatal(err)
	}
	if err := NewMapping(s.Control.Furnace).Set("feed", "WF"); err == nil || !strings.Contains(err.Error(), "Stößel 4_position") {
		t.Errorf("got %v", err)
	}
}
