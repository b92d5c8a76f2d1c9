package supervisor

import "stoker/loops/internal/control"

func (v *Supervisor) AsAtAStart() { v.hasDriven = false }

func (v *Supervisor) SetFallback(s control.Strategy) { v.fallback = s }

func (v *Supervisor) SetTemps(legal, high float64) {
	v.protection.legalTemp, v.protection.highTemp = legal, high
}

func (v *Supervisor) BedLimits() (minTemp, minFlow float64, ok bool) {
	if bed := v.protection.bed; bed != nil {
		return bed.minTemp, bed.minFlow, true
	}
	return 0, 0, false
}
