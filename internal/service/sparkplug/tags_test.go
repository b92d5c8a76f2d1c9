package sparkplug

import (
	"testing"

	"stoker/internal/cycle"
	"stoker/internal/service/mqtt"
)

func TestTagsShowTheStationsAfterThoseOfEarlierReleases(t *testing.T) {
	ts := newTags(mqtt.Line{Columns: []cycle.Column{{Name: "ram_command", Signal: "ram", Kind: cycle.Command}, {Name: "zone_command", Signal: "zone", Kind: cycle.Command}}}, nil)
	r := cycle.Record{Override: "the feed is blocked", Stations: []cycle.Station{{Manual: true, Target: 12.5}, {Target: 70, Bias: -4}}}
	for name, want := range map[string]value{
		"Controller/Override": textValue("the feed is blocked"), "Controller/InManual": numberValue(1),
		"Stations/manual/ram": booleanValue(true), "Stations/target/ram": numberValue(12.5), "Commands/bias/ram": numberValue(0),
		"Stations/manual/zone": booleanValue(false), "Stations/target/zone": {}, "Commands/bias/zone": numberValue(-4),
	} {
		i := ts.byName[name]
		if got := ts.list[i].read(&r).value; got != want || i <= ts.byName["Commands/manual/zone"] {
			t.Errorf("%s, with the alias %d, is %+v", name, i+1, got)
		}
	}
}
