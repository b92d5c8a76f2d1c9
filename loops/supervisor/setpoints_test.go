package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/hal"
	"stoker/loops/supervisor"
)

func TestASetpointMovesNoFasterThanItsRampAndKeepsItsLimits(t *testing.T) {
	for _, c := range []struct{ asked, seconds, reached, after float64 }{ // from 100, at 1.25 a minute at most
		{110, 0, 110, 480}, {110, 100, 110, 480}, {110, 1000, 110, 1000}, {90, 1000, 90, 1000}, {200, 0, 135, 1680}, {0, 0, 60, 1920},
		{100, 0, 100, 0},
	} {
		r := steady(t, "grate")
		r.Retarget(0, c.asked, c.seconds)
		r.Run(1)
		r.ExpectAfter(c.after, func() bool { return r.Now.Setpoints[0].Value == c.reached })
	}
}

func TestAfterThePlantOrTheOperatorASetpointRampsFromItsReading(t *testing.T) {
	for _, c := range []struct {
		sensor        string
		reading, want float64 // a minute later
	}{
		{"steam", 96, 97.25}, {"steam", 96.5, 100}, // near is within 5 % of the range of 75
		{"steam", 104, 102.75}, {"steam", 40, 61.25}, {"steam", 150, 133.75}, {"steam", unreadable, 100},
		{"o2", 10, 9.5}, {"o2", 6, 8.5},
	} {
		for _, from := range []supervisor.Mode{supervisor.Shadow, supervisor.Manual} {
			r := steady(t, "grate")
			enter(r, from)
			r.Set(c.sensor, c.reading)
			r.Want(supervisor.Auto)
			r.Wait(60)
			r.ExpectNear(fmt.Sprint(c, " after ", from), r.Now.Setpoints[r.Furnace.SetpointFor(c.sensor)].Value, c.want)
		}
	}
}

func TestABadReadingIsNoStartForASetpoint(t *testing.T) {
	r := foundAt(t, "grate", nil)
	r.Now.Readings[0] = hal.Reading{Value: 70, Quality: hal.Fault}
	r.Run(1)
	r.ExpectNear("steam", r.Now.Setpoints[0].Value, 100)
}

func TestOtherTransfersLeaveTheSetpointsAlone(t *testing.T) {
	r := steady(t, "grate")
	r.Set("steam", 80)
	for _, mode := range []supervisor.Mode{supervisor.Fallback, supervisor.Auto, supervisor.Manual, supervisor.Manual, supervisor.Shadow} {
		enter(r, mode)
		r.ExpectNear("steam in "+mode.String(), r.Now.Setpoints[0].Value, 100)
	}
}

func TestAHoldOnTheLoadStopsOnlyTheSteamSetpoint(t *testing.T) {
	r := steady(t, "grate")
	r.Diagnostics.DraughtLimit = true
	r.Retarget(0, 110, 0)
	r.Retarget(1, 10, 0)
	r.Wait(60)
	r.ExpectNear("steam", r.Now.Setpoints[0].Value, 100)
	r.ExpectNear("O2", r.Now.Setpoints[1].Value, 9)
}
