package supervisor_test

import (
	"fmt"
	"testing"

	"stoker/loops/internal/looptest"
)

// The figures count oxygen as air times %. At the design point the fluidized bed takes 49500 × (21 − 5.5), of
// which 16000 Nm³/h is primary air, and the grate 130000 × (21 − 8.5), of which 96000 is not secondary.
// Air is kept ready for 1.6 % above low_o2: for 3.6 % on the beds, and 4.6 % on the grate.
const (
	bedDemand = 49500 * 15.5
	// Of an order of fuel, what burns in the 9 s that the air needs is 9/28 on the fluidized bed.
	soon = 9.0 / 28
)

// frozen is a site that has stood at some values for long, and whose actuators stay there.
func frozen(t *testing.T, site string, at values) rig {
	r := foundAt(t, site, at)
	r.Stuck = looptest.Every
	order(r, values{"feed": r.Now.Positions[r.Feed]})
	r.Wait(300)
	return r
}

// lagged is the share of a step that has come through some first-order lags in a row, in cycles of 2 s.
func lagged(seconds float64, lags ...float64) float64 {
	shares := append([]float64{1}, make([]float64, len(lags))...)
	for range int(seconds / 2) {
		for i, lag := range lags {
			shares[i+1] += (shares[i] - shares[i+1]) * 2 / lag
		}
	}
	return shares[len(lags)]
}

func TestTheAirIsKeptHighEnoughForTheFire(t *testing.T) {
	for _, c := range []struct {
		site, air string
		at        values
		want      float64
	}{
		{"fluidbed", "secondary_air", nil, bedDemand/17.4 - 16000},
		{"fluidbed", "secondary_air", values{"o2": 3}, 49500*18/17.4 - 16000},
		{"grate", "secondary_air", values{"o2": 4}, 130000*17/16.4 - 96000},
		{"sludge", "primary_air", values{"o2": 3}, 6050 * 18 / 17.4},
		{"sludge", "primary_air", values{"o2": 4, "burner": 0.5}, 6050 * 17 / 17.4},
	} {
		r := frozen(t, c.site, c.at)
		r.ExpectNear(fmt.Sprint(c), r.Floor(c.air), c.want)
	}
}

func TestALowO2SetpointKeepsHalfAPercentOfRoom(t *testing.T) {
	r := frozen(t, "fluidbed", nil)
	r.StartFrom(1, 3.5)
	r.Run(1)
	r.ExpectNear("air", r.Floor("secondary_air"), bedDemand/18-16000)
}

func TestWithoutTheAnalyserTheFireTakesWhatItsFuelsShould(t *testing.T) {
	r := frozen(t, "sludge", values{"burner": 0.4, "feed": 1210})
	r.Set("o2", unreadable)
	r.Wait(100)
	r.ExpectNear("air", r.Floor("primary_air"), (1.1*6050*15+21*960*0.4)/17.4)
}

func TestTheFeedIsKeptLowEnoughForTheAirThatFlows(t *testing.T) {
	for _, c := range []struct {
		site string
		at   values
		want float64 // of nominal
	}{
		{"fluidbed", values{"o2": 3.1}, 1},
		{"fluidbed", values{"o2": 5}, 1 + 1.9/15.5/soon},
		{"fluidbed", values{"o2": 2.1}, 1 - 1/15.5/soon},
		{"fluidbed", values{"o2": 2.1, "feed": 6.7}, 0.5},
		{"fluidbed", values{"o2": 7, "secondary_air": 8000}, 24000 * 17.9 / bedDemand / 0.6}, // no waste is leaner than 60 %
		{"sludge", values{"o2": 4}, 1 + 0.9/15},
		{"grate", values{"o2": 4.35}, 1 + 0.25/12.5/0.1}, // a tenth of its feed burns soon
		{"grate", values{"o2": 3.1, "feed": 0.6 * 32.2}, 0.6},
		{"grate", values{"o2": 3.1, "feed": 0.2 * 32.2}, 0.3},
	} {
		r := frozen(t, c.site, c.at)
		r.ExpectNear(fmt.Sprint(c), r.Ceiling("feed")/r.Furnace.Actuators[r.Feed].Nominal, c.want)
	}
}

func TestAirLeadsFuelUp(t *testing.T) {
	for _, c := range []struct {
		site, air  string
		at, orders values
		want       float64
	}{
		{"fluidbed", "secondary_air", nil, values{"feed": 1.2 * 13.4}, bedDemand*(1+0.2*soon)/17.4 - 16000},
		{"grate", "secondary_air", values{"o2": 5}, values{"feed": 1.1 * 32.2}, 130000*(16+12.5*0.1*0.1)/16.4 - 96000},
		{"sludge", "primary_air", nil, values{"burner": 0.5}, (6050*15 + 21*960*0.5) / 17.4},
	} {
		r := frozen(t, c.site, c.at)
		order(r, c.orders)
		r.Run(2)
		r.ExpectNear(fmt.Sprint(c), r.Floor(c.air), c.want)
	}
}

func TestFuelCountsUntilTheAnalyserHasSeenIt(t *testing.T) {
	// Waste burns in 28 s, the analyser takes 10 s, and what it shows is smoothed over 8 s.
	r := frozen(t, "fluidbed", nil)
	order(r, values{"feed": 0.7 * 13.4})
	r.Move("feed", 0.7*13.4)
	r.Wait(20)
	r.ExpectNear("air for less waste", r.Floor("secondary_air"), bedDemand*(1-0.3*(lagged(20, 28)-lagged(20, 28, 18)))/17.4-16000)

	r = frozen(t, "grate", values{"o2": 5}) // whose waste burns in 10 min
	order(r, values{"feed": 45})
	r.Move("feed", 45)
	r.Wait(300)
	r.ExpectNear("air on a grate", r.Floor("secondary_air"), 130000*(16+1.25*(45/32.2-1)*(1-lagged(300, 600, 33)))/16.4-96000)

	r = frozen(t, "sludge", nil)
	order(r, values{"burner": 1})
	r.Move("burner", 1)
	r.Wait(20)
	r.ExpectNear("air for the burner", r.Floor("primary_air"), (6050*15+21*960*(1-lagged(20, 28)))/17.4)

	r = frozen(t, "fluidbed", nil)
	r.Move("secondary_air", 43500) // and O2 stays: the fire has grown
	r.Wait(10)
	r.ExpectNear("air for a larger fire", r.Floor("secondary_air"), (49500+10000*lagged(10, 10, 8))*15.5/17.4-16000)
}

func TestAReturningFireGoesByTheO2SetpointForFourMinutes(t *testing.T) {
	r := frozen(t, "fluidbed", nil)
	stopFeed(r, 2)
	r.Wait(4)
	r.ExpectNear("air", r.Floor("secondary_air"), 33500)
	r.ExpectNear("feed", r.Ceiling("feed"), 13.4*16/15.5)
	r.Wait(120) // half way back, at 4.55 %
	r.ExpectNear("air", r.Floor("secondary_air"), bedDemand/16.45-16000)
	r.ExpectNear("feed", r.Ceiling("feed"), 13.4*(1+1.45/15.5/((1+soon)/2)))
	r.Wait(120)
	r.ExpectNear("air", r.Floor("secondary_air"), bedDemand/17.4-16000)
}

func TestWasteThatDoesNotArriveMayDoSoAtAnyMoment(t *testing.T) {
	r := frozen(t, "fluidbed", nil)
	r.Set("o2", 20)
	r.Wait(100)
	r.ExpectNear("feed", r.Ceiling("feed"), 13.4*16/15.5)
}

func TestAtTheDraughtLimitTheMarginIsHalfWayToTheSetpoint(t *testing.T) {
	r := frozen(t, "fluidbed", nil)
	r.Diagnostics.DraughtLimit = true
	r.Wait(10)
	r.ExpectNear("air", r.Floor("secondary_air"), bedDemand/16.45-16000)
}
