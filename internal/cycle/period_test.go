package cycle_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/loops"
)

// instantSite is a built-in site at another period, whose sensors and actuators have no lag or dead time.
func instantSite(t *testing.T, plant string, period time.Duration) cycle.Config {
	cfg := config(t, plant, "")
	f := cfg.Furnace
	f.Period = period.Seconds()
	for i := range f.Sensors {
		f.Sensors[i].Lag, f.Sensors[i].Delay = 0, 0
	}
	for i := range f.Actuators {
		f.Actuators[i].Lag = 0
	}
	return cfg
}

// The simulated plants step by 1 s, so here the controller's own model is the furnace.
func TestEveryStrategyFollowsASetpointAtTheExtremePeriods(t *testing.T) {
	periods := []time.Duration{2 * time.Second, 100 * time.Millisecond}
	if testing.Short() {
		periods = periods[:1]
	}
	for _, plant := range furnace.Types() {
		for _, period := range periods {
			cfg := instantSite(t, plant, period)
			for _, cfg.Strategy = range cfg.Tuning.Strategies() {
				for _, cfg.Arith = range []string{cycle.Float, cycle.Fixed} {
					t.Run(plant+"/"+period.String()+"/"+cfg.Strategy+"/"+cfg.Arith, func(t *testing.T) { followO2Step(t, cfg) })
				}
			}
		}
	}
}

func followO2Step(t *testing.T, cfg cycle.Config) {
	const step, stepAt, judgedFrom, end = 0.5, 300.0, 900.0, 1200.0
	f := cfg.Furnace
	inputs, outputs := f.Channels()
	c, err := cycle.New(cfg, inputs, outputs)
	if err != nil {
		t.Fatal(err)
	}
	x, u := furnace.NominalState(f.Model), f.Nominal()
	dx, y := make([]float64, len(x)), make([]float64, len(f.Model.Outputs()))
	readings, noise := make([]hal.Reading, len(inputs)), rand.New(rand.NewPCG(1, 2))
	readings[len(inputs)-1] = hal.Reading{Value: 1, Quality: hal.Good}
	target, worst := f.Setpoints[f.Setpoint(furnace.O2)].Value-step, 0.0
	for now := 0.0; now < end; now += f.Period {
		for range int(math.Round(f.Period / 0.1)) {
			f.Model.Eval(x, u, dx, y)
			for i := range x {
				x[i] += 0.1 * dx[i]
			}
		}
		for i, s := range f.Sensors {
			readings[i] = hal.Reading{Value: 10 + 0.1*s.Noise*noise.NormFloat64(), Quality: hal.Good}
			if output := f.Output(s.Name); output >= 0 {
				readings[i].Value += y[output] - 10
			}
		}
		for i, position := range u {
			readings[len(f.Sensors)+i] = hal.Reading{Value: position, Quality: hal.Good}
		}
		in := cycle.Inputs{Readings: readings, Acknowledged: true}
		if now >= stepAt {
			in.Requests = []cycle.Request{{Action: cycle.SetSetpoint, Name: furnace.O2, Value: target}}
		}
		record := c.Step(in)
		if now >= stepAt && record.Mode != loops.Auto {
			t.Fatalf("in %s after %.0f s: %s", record.Mode, now, record.Reason)
		}
		for i := range u {
			if command := c.Commands()[i]; command.Write {
				u[i] = command.Value
			}
		}
		if now >= judgedFrom {
			worst = max(worst, math.Abs(y[f.Output(furnace.O2)]-target))
		}
	}
	if !(worst < step/2) {
		t.Errorf("O2 is still %.2f %% off after a step of %g %%", worst, step)
	}
}
