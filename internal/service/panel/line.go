package panel

import (
	"net/http"
	"slices"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
)

// schema is the version of every document under /api.
const schema = 1

var kindNames = map[cycle.Kind]string{
	cycle.Sensor: "sensor", cycle.Setpoint: "setpoint", cycle.Position: "position", cycle.Command: "command",
	cycle.Estimate: "estimate", cycle.Uncertainty: "uncertainty", cycle.Soft: "soft", cycle.Innovation: "innovation",
	cycle.Flag: "flag", cycle.Counter: "counter", cycle.Adapted: "adapted",
}

// description is what does not change while the controller runs.
type description struct {
	Schema     int        `json:"schema"`
	Boot       string     `json:"boot"`
	Line       string     `json:"line"`
	Furnace    string     `json:"furnace"`
	OwnNames   bool       `json:"own_names"` // the signals have the plant's names, to be shown as they are
	Board      string     `json:"board"`
	Version    string     `json:"version"`
	Period     float64    `json:"period_s"` // plant time of a cycle
	Access     access     `json:"access"`
	Hint       string     `json:"hint,omitempty"`
	Broker     string     `json:"broker,omitempty"`
	Strategies []string   `json:"strategies"`
	Columns    []column   `json:"columns"`
	Trended    []string   `json:"trended"` // the columns of a row of history, after its cycle
	Sensors    []sensor   `json:"sensors"`
	Setpoints  []input    `json:"setpoints"`
	Actuators  []input    `json:"actuators"`
	Exercises  []Exercise `json:"exercises,omitempty"`

	Terms    map[string]string `json:"terms"`               // the words for standard names
	Scales   map[string]scale  `json:"scales"`              // by signal
	BedEdges []float64         `json:"bed_edges,omitempty"` // in shares of the grate
	UsualBed numbers           `json:"usual_bed,omitempty"` // as the state's bed, at the design point
}

type column struct {
	Name   string `json:"name"`
	Signal string `json:"signal"`
	Role   string `json:"role,omitempty"`
	Unit   string `json:"unit"`
	Kind   string `json:"kind"`
}

// sensor is an instrument. Its reading times Scale, plus Offset, is in the standard unit of its role.
type sensor struct {
	Name   string  `json:"name"`
	Role   string  `json:"role,omitempty"`
	Unit   string  `json:"unit"`
	Scale  float64 `json:"scale"`
	Offset float64 `json:"offset"`
	Air    string  `json:"air,omitempty"` // the zone of a bed probe
}

// input is a value that an operator may give.
type input struct {
	Name      string  `json:"name"`
	Role      string  `json:"role"`
	Unit      string  `json:"unit"`
	Min       float64 `json:"min"`
	Max       float64 `json:"max"`
	Nominal   float64 `json:"nominal"`
	OnOff     bool    `json:"on_off,omitempty"`     // a burner with nothing between Min and Max
	FromPlant bool    `json:"from_plant,omitempty"` // a setpoint that the plant's control system gives
	Operated  bool    `json:"operated,omitempty"`   // an actuator that takes a value in any mode
	Movable   bool    `json:"movable,omitempty"`    // one that the loops move
	Length    float64 `json:"length,omitempty"`     // of a section or a zone, as a share of the grate
}

func (s *Server) serveLine(w http.ResponseWriter, _ *http.Request) {
	l, f := &s.line, s.line.Furnace
	d := description{
		Schema: schema, Boot: s.boot, Line: l.Name, Furnace: f.Type, OwnNames: f.Version > 1, Board: l.Board, Version: l.Version,
		Period: f.Period, Access: s.guard.access, Broker: l.Broker, Strategies: l.Strategies, Terms: furnace.Terms, Scales: scalesOf(l),
	}
	if d.Access == readOnly {
		d.Hint = howToEnable
	}
	for _, c := range l.Columns {
		d.Columns = append(d.Columns, column{c.Name, c.Signal, c.Role, c.Unit, kindNames[c.Kind]})
	}
	for _, i := range s.history.columns {
		d.Trended = append(d.Trended, l.Columns[i].Name)
	}
	for _, s := range f.Sensors {
		described := sensor{Name: s.Name, Role: s.Role, Unit: s.Unit, Scale: s.Scale, Offset: s.Offset}
		if s.Role == furnace.BedPressure && f.Version > 1 {
			described.Air = f.Actuators[s.Air].Name
		}
		d.Sensors = append(d.Sensors, described)
	}
	for _, sp := range f.Setpoints {
		d.Setpoints = append(d.Setpoints, input{Name: sp.Name, Role: sp.Role, Unit: sp.Unit, Min: sp.Min, Max: sp.Max, Nominal: sp.Nominal, FromPlant: slices.Contains(l.Inputs, sp.Name+"_setpoint")})
	}
	for i, a := range f.Actuators {
		d.Actuators = append(d.Actuators, input{
			Name: a.Name, Role: a.Role, Unit: a.Unit, Min: a.Low, Max: a.High, Nominal: a.Nominal,
			OnOff: a.OnOff, Operated: a.Is(furnace.Operated), Movable: f.Movable(i), Length: a.Length,
		})
	}
	if usual := f.UsualBed(); usual != (furnace.BedProfile{}) {
		d.BedEdges, d.UsualBed = furnace.BedEdges(), usual[:]
	}
	if l.Trainer != nil {
		d.Exercises = l.Trainer.Exercises()
	}
	WriteJSON(w, http.StatusOK, d)
}
