package analysis

import (
	"stoker/internal/furnace"
	"stoker/loops/internal/control"
)

// StepResponse runs a strategy on the controller's nonlinear model, within the actuators' ranges and speeds.
// The loop first settles at the design point for so many seconds. Then a setpoint moves along its ramp,
// and watch sees each cycle for as long again, starting with the last one before the step.
func StepResponse(f *furnace.Furnace, strategy control.Strategy, setpoint int, by, seconds float64, watch func(seconds float64, now *control.Inputs)) {
	r := newLinearisation(f, strategy, nil)
	r.stride = 1
	now, ramp, unused := &r.now, &r.now.Setpoints[setpoint], f.Nominal()
	cycles := int(seconds / f.Period)
	for k := -cycles; k <= cycles; k++ {
		if k >= 0 {
			watch(float64(k)*f.Period, now)
		}
		if k == 0 {
			ramp.Target, ramp.Rate = ramp.Value+by, f.Setpoints[setpoint].Ramp
		}
		ramp.Value = ramp.After(f.Period)
		for i := range f.Actuators {
			a := &f.Actuators[i]
			now.Low[i], now.High[i] = a.Clamp(now.Last[i]-a.Rate*f.Period), a.Clamp(now.Last[i]+a.Rate*f.Period)
		}
		r.run(now.Last, unused)
	}
}
