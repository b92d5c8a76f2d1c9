package cycle

import (
	"math"
	"time"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/loops"
)

// Kind is the role of a column.
type Kind uint8

// The kinds of column, with the name that each gives to a signal.
const (
	Sensor      Kind = iota // steam
	Setpoint                // steam_setpoint
	Position                // feed_position
	Command                 // feed_command
	Estimate                // lhv; steam_estimate where a sensor has the name
	Uncertainty             // lhv_sigma: one standard deviation of the estimate
	Soft                    // excess_air: from a steady balance of the readings
	Innovation              // steam_innovation: reading less prediction, in standard deviations
	Flag                    // enable, steam_rejected: 0 or 1
	Counter                 // a count since the start
	Adapted                 // adapted_moisture: how far adaptation has moved a usual value
)

// Column describes one value of every record.
type Column struct {
	Name   string // unique; the key in telemetry
	Signal string // what it is about: "steam" for steam_setpoint
	Role   string // of that signal, as in package furnace; of what no instrument shows, its own name
	Unit   string
	Kind   Kind
}

// Wired reports whether the column is a sensor's reading or an actuator's position. Each signal of the plant has one such.
func (c Column) Wired() bool { return c.Kind == Sensor || c.Kind == Position }

// Record is what one cycle saw, thought and did. Its lists have the sizes of
// its site, and its strings are constants or were made before the loop
// started. To keep one, copy it with [Record.Set].
type Record struct {
	Cycle    uint64    // counts from 1
	Time     time.Time // wall time: a label that the loop adds, never used for control
	Mode     loops.Mode
	Reason   string // why the controller is in this mode
	Strategy string
	Limit    string // the limit that binds the commands, as "unburnt high"; "" if none does
	Override string // what a failsafe or a protection does to them, as "the feed is blocked"; "" if none acts
	// PlanLimit is the limit that binds mpc's plan in this very cycle, which is what scores count. Limit is steadied for a reader.
	PlanLimit string

	Values    []float64          // by column; NaN where there is none
	Quality   []hal.Quality      // by column
	Alarms    []loops.AlarmState // in the order of Controller.Alarms
	Setpoints []SetpointState    // in the order of the furnace's
	Stations  []Station          // in the order of the furnace's actuators
	Bed       furnace.BedProfile // all 0 unless the model follows the bed along the grate

	Answers  [MaxRequests]Answer // to this cycle's requests
	Answered int
}

// SetpointState is what operators have asked of one loop.
type SetpointState struct {
	Target float64 // that the setpoint ramps to
	Plain  bool    // decoupling runs this loop as plain PI
}

// Station is what operators have asked of one actuator, in its own unit.
type Station = loops.Station

// Station is that of an actuator, and blank in a record that has none.
func (r *Record) Station(actuator int) Station {
	if actuator >= len(r.Stations) {
		return Station{}
	}
	return r.Stations[actuator]
}

// ManualTarget is the operator's value for an actuator in a manual of its own, and else NaN.
func (r *Record) ManualTarget(actuator int) float64 {
	if s := r.Station(actuator); s.Manual {
		return s.Target
	}
	return math.NaN()
}

// Actuators lists the Command columns, which are in the order of a record's Stations.
func Actuators(columns []Column) (commands []Column) {
	for _, c := range columns {
		if c.Kind == Command {
			commands = append(commands, c)
		}
	}
	return commands
}

// NewRecord returns a blank record with room for so many columns, alarms and setpoints.
func NewRecord(columns, alarms, setpoints int) Record {
	return Record{
		Values: make([]float64, columns), Quality: make([]hal.Quality, columns),
		Alarms: make([]loops.AlarmState, alarms), Setpoints: make([]SetpointState, setpoints),
	}
}

// Set makes r a copy of from that shares no list with it. It allocates only if r lacks the room.
func (r *Record) Set(from *Record) {
	room := *r
	*r = *from
	r.Values = append(room.Values[:0], from.Values...)
	r.Quality = append(room.Quality[:0], from.Quality...)
	r.Alarms = append(room.Alarms[:0], from.Alarms...)
	r.Setpoints = append(room.Setpoints[:0], from.Setpoints...)
	r.Stations = append(room.Stations[:0], from.Stations...)
}
