package analysis

import (
	"math"
	"math/cmplx"

	"stoker/linmodel"
	"stoker/loops/internal/control"
)

// Poles describes z-plane poles for a report, and lists a complex pair once.
func Poles(poles []complex128, period float64) []control.Pole {
	var described []control.Pole
	for _, z := range poles {
		if imag(z) < 0 {
			continue
		}
		p := control.Pole{Real: real(z), Imag: imag(z), Damping: 1}
		if z != 0 {
			s := cmplx.Log(z)
			p.TimeConstant, p.Damping = linmodel.TimeConstant(z, period), -real(s)/cmplx.Abs(s)
		}
		described = append(described, p)
	}
	return described
}

// Margins describes a loop's margins for a report, with nil for one without limit.
func Margins(actuator string, m linmodel.Margins) control.LoopMargin {
	finite := func(v float64) *float64 {
		if math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	return control.LoopMargin{Actuator: actuator, GainUp: finite(m.GainUp), GainDown: m.GainDown, Phase: finite(m.Phase), Delay: finite(m.Delay), SensitivityPeak: m.SensitivityPeak}
}
