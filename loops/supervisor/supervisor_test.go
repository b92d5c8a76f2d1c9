package supervisor_test

import (
	"math"
	"testing"

	"stoker/loops"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestFailedStrategyFallsBackInTheSameCycleAndIsTriedAgain(t *testing.T) {
	for _, broken := range []loops.Strategy{panicking(), constant(math.NaN()), constant(math.Inf(1))} {
		r := looptest.New(t, "grate")
		r.Use(broken)
		r.Run(1)
		r.ExpectMode(supervisor.Fallback, true)
		r.Expect("feed", 32, 32.4)
		r.Use(r.Fallback)
		r.Run(302)
		r.ExpectMode(supervisor.Auto, true)
	}
}

func TestAStrategyCannotMoveItsOwnLimits(t *testing.T) {
	r := looptest.New(t, "grate")
	r.Use(liftsLimits{})
	r.Diagnostics.FeedStop = true
	r.Run(1)
	r.Expect("feed", 0, 0)
}

type liftsLimits struct{}

func (liftsLimits) TakeOver(*loops.Inputs) {}

func (liftsLimits) Step(in *loops.Inputs, commands []float64) {
	for i := range commands {
		in.High[i], commands[i] = 1e9, 1e9
	}
}

func TestAFailedStrategyIsNoFailureOfTheBaseline(t *testing.T) {
	r := steady(t, "grate")
	s := useSpy(r)
	s.order(r, values{"feed": math.NaN()})
	r.Run(1)
	r.ExpectAlarms("strategy_failed")
	s.orders = nil
	r.ExpectAfter(300, r.In(supervisor.Auto))
}

func TestInShadowAFailedStrategyYieldsToTheFallback(t *testing.T) {
	r := steady(t, "grate")
	enter(r, supervisor.Shadow)
	r.Use(panicking())
	r.Run(1)
	r.ExpectMode(supervisor.Shadow, false)
	r.ExpectAlarms("strategy_failed")
}

func TestACycleThatIsDecidedAgainCountsOnceForTheOtherFailsafes(t *testing.T) {
	r := steady(t, "grate")
	r.Set("o2", 2)
	r.Wait(8)
	r.Use(panicking())
	r.Run(1)
	r.ExpectAlarm("low_o2", false)
}

func TestAnUnmovedActuatorGoesToRestAtItsRate(t *testing.T) {
	r := foundAt(t, "grate", values{"primary_air": 70000})
	r.Wait(10)
	r.ExpectAt("primary_air", 70000+10*800)
}
