package supervisor_test

import (
	"testing"

	"stoker/internal/furnace"
	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestRecirculationKeepsTheBedFluidized(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	air := r.Furnace.Fluidization.Air
	r.Want(supervisor.Manual)
	r.Run(1)
	r.SetManual(air, 9000)
	r.Run(60)
	r.Expect("primary_air", 9000, 9000)
	r.Expect("bed_recirc", 21000, 21000)

	r.Stuck, r.Diagnostics.Astray[air] = air, true
	r.SetManual(air, 16000)
	r.Run(60)
	r.Expect("bed_recirc", 21000, 21000) // for the air that really flows
}

func TestTheBedsFlowIsKeptAcrossDampersOfDifferentSizes(t *testing.T) {
	r := newLayout(t, "bed")
	fan := r.Furnace.Actuator("fan")
	r.Use(&scripted{func(commands []float64) { commands[fan] = 30 }})
	r.Run(100)
	r.Expect("fan", 30, 30)
	r.Expect("return", 72, 72) // 30000 Nm³/h less 12000, at 250 a percent
	r.Want(supervisor.Manual)
	r.Run(1)
	r.SetManual(r.Furnace.Actuator("return"), 10)
	r.Run(100)
	r.ExpectNear("in manual", delivered(r, furnace.PrimaryAir, furnace.BedRecirc), 0.99*30000)

	r = newLayout(t, "sludge")
	r.Use(constant(0))
	r.Run(100)
	r.Expect("fan", 45, 45)
}

// The fluidized bed takes 30000 Nm³/h, of which recirculation gives 2000 to 22000, at 400 a second.

func TestPrimaryAirMovesNoFasterThanRecirculationCanMakeUp(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		r := steady(t, "fluidbed")
		r.Stuck = r.Furnace.Actuator("bed_recirc")
		order(r, values{"primary_air": sign * 1e9})
		r.Wait(100)
		r.ExpectAt("bed_recirc", 14000-sign*2800)
		r.ExpectAt("primary_air", 16000+sign*2800)
	}
}

func TestInManualTheBedMayHaveMoreButNotLessThanItsFlow(t *testing.T) {
	r := steady(t, "fluidbed")
	enter(r, supervisor.Manual)
	r.SetManual(r.Furnace.Actuator("primary_air"), 24000)
	r.Wait(100)
	r.ExpectAt("primary_air", 24000)
	r.ExpectAt("bed_recirc", 14000)
	r.Want(supervisor.Auto)
	r.Wait(20) // the surplus goes at half the recirculation's rate
	r.ExpectNear("the flow", delivered(r, furnace.PrimaryAir, furnace.BedRecirc), 38000-20*200)

	r = steady(t, "fluidbed")
	enter(r, supervisor.Manual)
	r.Stuck = r.Furnace.Actuator("bed_recirc")
	r.SetManual(r.Furnace.Actuator("primary_air"), 8000)
	r.Wait(100)
	r.ExpectAt("primary_air", 30000-14000-2800)
}

func TestRecirculationGoesByTheAirsCommandUnlessThatIsAstray(t *testing.T) {
	r := steady(t, "fluidbed")
	r.Stuck = r.Furnace.Actuator("primary_air")
	order(r, values{"primary_air": 18000})
	r.Wait(100)
	r.ExpectAt("bed_recirc", 12000)
}

func TestInManualThePrimaryAirIsNotTiedToTheRecirculation(t *testing.T) {
	r := foundAt(t, "fluidbed", values{"bed_recirc": 22000})
	enter(r, supervisor.Manual)
	r.SetManual(r.Furnace.Actuator("primary_air"), 10000)
	r.Wait(10)
	r.ExpectAt("primary_air", 12000)
}
