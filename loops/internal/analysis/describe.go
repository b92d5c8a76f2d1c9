package analysis

import (
	"math"
	"math/cmplx"

	"stoker/linmodel"
	"stoker/loops/internal/control"
)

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

func Margins(actuator string, m linmodel.Margins) control.LoopMargin {
	finite := func(v float64) *float64 {
		if math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	return control.LoopMargin{Actuator: actuator, GainUp: finite(m.GainUp), GainDown: m.GainDown, Phase: finite(m.Phase), Delay: finite(m.Delay), SensitivityPeak: m.SensitivityPeak}
}
