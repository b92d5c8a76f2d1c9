package furnace

import (
	"slices"
	"strings"
)

// successors says, by table, what stands for the keys of a version 1 grate that belong to its own model.
var successors = []struct{ tables, keys, advice string }{
	{"setpoints lqr.error lqr.band mpc.error mpc.band mpc.limit pid", "bed_height_1", "write bed_depth, in % of the usual depth"},
	{"test_signal", "bed_height_1_setpoint", "write bed_depth_setpoint, in % of the usual depth"},
	{"test_signal", "grate_speed", "write grate, or a section's name"},
	{"pid.steam", "low high", "leave it out: the feeders' own low and high bound the loop"},
	{"model.furnace", "tertiary_air_temp", "write secondary_air_temp, which holds for all air above the grate"},
	{"model.furnace", "wall_temp", "leave it out: the heat to the walls follows from the design point"},
	{"model.bed", "height", "leave it out: the bed's depth is in % of the usual one"},
	{"model.bed", "unburnt zone_burn zone_fuel_limited", "write fire_end: where the fire ends, in % of the grate"},
	{"model.bed", "drying_length drying_time", "write ignition: the time that fresh waste takes to light"},
	{"model.bed", "zone_lengths", "give each zone its length under [actuators]"},
	{"model.probe", "empty per_metre", "write bed_share, and give each probe its usual reading under [sensors]"},
	{"model.disturbances", "quality", "write vigour: the slow change in how the waste burns"},
}

// adviseOnVersion1 tells whoever copies settings from a version 1 grate what to write in their place.
func (l *layout) adviseOnVersion1() {
	for _, s := range successors {
		for path := range strings.FieldsSeq(s.tables) {
			t := l.root.Given(strings.Split(path, ".")...)
			if t == nil {
				continue
			}
			for _, key := range t.Keys() {
				if slices.Contains(strings.Fields(s.keys), key) && l.Actuator(key) < 0 {
					t.Mistake(key, "belongs to a version 1 grate; "+s.advice)
				}
			}
		}
	}
}
