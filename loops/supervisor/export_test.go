package supervisor

import (
	"fmt"

	"stoker/loops/internal/control"
)

func (v *Supervisor) AsAtAStart() { v.hasDriven = false }

func (v *Supervisor) SetMode(m Mode) { v.mode = m }

func (v *Supervisor) Running() bool { return v.running != nil }

func (v *Supervisor) SetFallback(s control.Strategy) { v.fallback = s }

func (v *Supervisor) AirRatio() float64 { return v.airRatio() }

func (v *Supervisor) SetTemps(legal, high float64) {
	v.protection.legalTemp, v.protection.highTemp = legal, high
}

func (v *Supervisor) BedLimits() (minTemp, minFlow float64, ok bool) {
	if bed := v.protection.bed; bed != nil {
		return bed.minTemp, bed.minFlow, true
	}
	return 0, 0, false
}

// Picture prints all that the supervisor holds, but for the limits and the strategy's inputs, which a cycle sets before it reads them.
func (v *Supervisor) Picture() string {
	rest := *v
	rest.shown = control.Inputs{}
	return fmt.Sprintf("%+v %+v %v %v", rest, v.now.Setpoints, v.now.Last, v.now.Detuning)
}
