package control

import "stoker/internal/furnace"

// Load tells the steam setpoint as a share of full load.
type Load struct {
	setpoint int // -1 on a furnace without steam, whose load is always 1
	Full     float64
}

func NewLoad(f *furnace.Furnace) Load {
	l := Load{setpoint: f.SetpointFor(furnace.Steam)}
	if l.setpoint >= 0 {
		l.Full = f.Setpoints[l.setpoint].Nominal
	}
	return l
}

func (l Load) Now(s *Inputs) float64 { return l.After(s, 0) }

func (l Load) After(s *Inputs, seconds float64) float64 {
	if l.setpoint < 0 {
		return 1
	}
	return s.Setpoints[l.setpoint].After(seconds) / l.Full
}
