package control

import "stoker/linmodel/fixed"

// Report is what a design came to. A strategy fills the parts that it has.
type Report struct {
	Strategy  string       `json:"strategy"`
	Loops     []LoopGain   `json:"loops,omitempty"`
	Gains     *GainTable   `json:"gains,omitempty"`
	Mixing    *GainTable   `json:"mixing,omitempty"` // move of an actuator per move that a loop asks for
	Constants []Constant   `json:"constants,omitempty"`
	Poles     []Pole       `json:"poles,omitempty"` // of the closed loop, slowest first
	Margins   []LoopMargin `json:"margins,omitempty"`
	Fixed     *FixedReport `json:"fixed,omitempty"`
}

// FixedReport is what fixed point makes of a design.
type FixedReport struct {
	Formats []fixed.Format `json:"formats"`
	Poles   []Pole         `json:"poles"` // with every constant rounded
}

// LoopGain is the tuning of one PI loop.
type LoopGain struct {
	Holds string  `json:"holds"`
	Moves string  `json:"moves"`
	Gain  float64 `json:"gain"`
	Reset float64 `json:"reset_s,omitempty"`
}

// Constant is a coefficient that a design took from the model.
type Constant struct {
	Name  string  `json:"name"`
	Unit  string  `json:"unit"`
	Value float64 `json:"value"`
}

// GainTable is the matrix K of a law that moves the actuators by −K·z a cycle.
type GainTable struct {
	Actuators []string    `json:"actuators"` // rows
	Terms     []string    `json:"terms"`     // columns
	K         [][]float64 `json:"k"`
}

// Pole is a mode of a closed loop. A complex pair is listed once.
type Pole struct {
	Real         float64 `json:"real"` // in the z-plane
	Imag         float64 `json:"imag"`
	TimeConstant float64 `json:"time_constant_s"`
	Damping      float64 `json:"damping"`
}

// LoopMargin holds the margins at one actuator. A nil margin has no limit.
type LoopMargin struct {
	Actuator        string   `json:"actuator"`
	GainUp          *float64 `json:"gain_up"`
	GainDown        float64  `json:"gain_down"`
	Phase           *float64 `json:"phase_deg"`
	Delay           *float64 `json:"delay_s"`
	SensitivityPeak float64  `json:"sensitivity_peak"`
}
