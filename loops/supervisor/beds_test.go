package supervisor_test

import (
	"testing"

	"stoker/loops/internal/looptest"
	"stoker/loops/supervisor"
)

func TestColdOrUnmeasuredBedGetsNoFuelUnderAHotFreeboard(t *testing.T) {
	for _, plant := range []string{"fluidbed", "sludge"} {
		for _, temp := range []float64{599, looptest.Unreadable} {
			r := looptest.New(t, plant)
			r.Set("bed_temp", temp)
			r.Run(1)
			r.Expect("feed", 0, 0)
			r.Heal()
			r.Run(900)
			nominal := r.Furnace.Actuators[r.Feed].Nominal
			r.Expect("feed", 0.99*nominal, 1.01*nominal)
		}
		r := looptest.New(t, plant)
		r.Set("bed_temp", 950)
		if r.Run(11); !r.Alarm("hot_bed").Active {
			t.Errorf("%s: no alarm on a hot bed", plant)
		}
	}
}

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

func TestAirComesBackAtOnceWithTheFire(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Set("o2", 15)
	r.Run(600)
	r.Expect("secondary_air", 8000, 8000)
	r.Set("o2", 3)
	r.Run(30)
	r.Expect("secondary_air", 20000, 55000)
}

func TestBurnerInTheBedHeatsItWhileFeedIsBlocked(t *testing.T) {
	r := looptest.New(t, "sludge")
	r.Diagnostics.FeedStop = true
	r.Run(60) // the freeboard is still hot, but the bed is 40 °C under the legal temperature
	r.Expect("burner", 1.5, 2)
}

func TestABedThatHasGoneOutIsLeftToThePlant(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Set("bed_temp", 390)
	r.Run(22)
	r.ExpectMode(supervisor.Shadow, false)
	r.Run(10)
	r.ExpectMode(supervisor.Safe, false)
}

func TestAFireThatWentOutUnderThePlantLatchesOnlyWithEnable(t *testing.T) {
	r := looptest.New(t, "fluidbed")
	r.Diagnostics.Enabled = false
	r.Set("bed_temp", 390)
	r.Run(100)
	r.ExpectMode(supervisor.Shadow, false)
	r.Diagnostics.Enabled = true
	r.Run(32)
	r.ExpectMode(supervisor.Safe, false)
}
