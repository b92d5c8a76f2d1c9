package testbench

import (
	"slices"
	"strings"
	"testing"
)

func TestADriftingOrPluggedSensorIsNamedAndControlGoesOn(t *testing.T) {
	for _, line := range some(
		"fluidbed1 lqr 1.5 o2:drifting=0.03", "fluidbed1 mpc 1.5 o2:drifting=-0.03", "fluidbed2 - 1.5 recirc_o2:drifting=0.03",
		"fluidbed1 - 1.5 steam:drifting=-0.1", "fluidbed2 - 1.5 furnace_temp:drifting=1", "fluidbed1 - 2 bed_temp:drifting=2",
		"grate1 mpc 2 bed_dp_2:drifting=4", "grate1 - 2 bed_dp_1:drifting=-4", "grate1 - 2 o2:drifting=0.03",
		"grate1 - 2 steam:drifting=0.2", "grate1 - 2 furnace_temp:drifting=1",
		"grate2 - 2.5 o2:drifting=0.03", "grate2 - 2 steam:drifting=0.05", "grate2 - 2 furnace_temp:drifting=1", "grate2 - 1 dp_2:plugged",
		"sludge1 - 2.5 o2:drifting=0.03", "sludge2 - 1.5 furnace_temp:drifting=1", "sludge1 - 1.5 bed_temp:drifting=-1",
		"grate1 - 2 steam:drifting=0.2 restart@40m", "sludge2 - 2.5 o2:drifting=0.05@10m restart@90m", // which must not hide the drift
	) {
		c := runCase(t, line)
		sensor, _, _ := strings.Cut(c.Faults[0], ":")
		c.expect(slices.Contains(c.alarms(), "sensor_contradicted."+sensor) && c.falselyContradicted() == "", sensor+" alone to be named")
		c.expect(c.lowestO2 > 2 && c.secondsCold == 0 && c.FeedBlocks == 0 && !c.latched, "no harm")
	}
}

// The loops chase a plugged analyser until its error shows, so O2 dips first.
func TestAPluggedAnalyserIsNamedAndStaysOut(t *testing.T) {
	for _, line := range some("fluidbed1 - 2", "fluidbed2 mpc 2", "fluidbed1 pid 2", "grate1 - 2", "grate2 - 1") {
		c := runCase(t, line, "o2:plugged@5m")
		c.expect(c.raised("sensor_contradicted.o2", 45) && c.falselyContradicted() == "", "o2 alone to be named")
		c.expect(c.Mean["co"] < 50 && c.secondsCold == 0 && c.FeedBlocks == 0, "a clean fire")
	}
}

func TestAProbeThatIsLeftOutLeavesAVersionTwoSiteInAuto(t *testing.T) {
	c := runCase(t, "grate2 - 1 dp_2:plugged")
	c.expect(c.SecondsIn["auto"] > 55*minute, "auto, but for the observer's settling")
}

func TestTheLoadIsHeldOnAnEstimateOfTheSteam(t *testing.T) {
	c := runCase(t, "fluidbed1 - 4 steam:drifting=0.1") // by 24 t/h in the end
	c.expect(c.Mean["steam"] > 42 && c.Mean["steam"] < 47, "45.6 t/h")
}

func TestO2IsHeldALittleHighOnAnEstimate(t *testing.T) {
	for _, line := range some("fluidbed1 - 3", "sludge1 - 4", "grate1 - 3") {
		c := runCase(t, line, "o2:drifting=0.05")
		above := c.Final["o2"] - c.Setpoints["o2"]
		c.expect(above > 0 && above < 2.5 && c.BurnerEnergy < 0.1, "O2 about 1 % above its setpoint in the end")
	}
}

func TestASensorThatIsRightAgainIsBelievedAgain(t *testing.T) {
	c := runCase(t, "fluidbed1 - 1.5 steam:drifting=0.3@1m+25m")
	last := c.Events[len(c.Events)-1]
	c.expect(c.raised("sensor_contradicted.steam", 26) && last.Kind == "cleared" && c.SecondsIn["fallback"] < 35*minute, "auto after 10 min of agreement")
}

func TestCalibrationGasIsNotBelieved(t *testing.T) {
	for _, subject := range some("fluidbed1", "fluidbed2", "grate1", "grate2", "sludge1", "sludge2") {
		for _, reset := range []string{"", "reset@12m"} {
			c := runCase(t, subject, "- 0.7 o2:calibrating@10m+5m", reset)
			c.expect(slices.Equal(c.alarms(), []string{"sensor_contradicted.o2"}), "one alarm")
			c.expect(c.lowestO2 > 3 && c.secondsCold == 0 && c.SecondsIn["fallback"] < 6*minute, "no harm")
		}
	}
}

func TestAChangeOfTheWasteOrTheLoadIsNoSensorsFault(t *testing.T) {
	for _, line := range some(
		"fluidbed1 - 2 wet-load", "fluidbed1 - 1 fuel-pulse", "fluidbed2 - 1 blockage", "fluidbed1 - 2 load-change",
		"fluidbed1 - 1 feed_stop:on@5m+3m", "fluidbed2 - 1 bus:silent@5m+20m", "fluidbed1 - 1 restart@10m",
		"grate1 - 3 wet-load", "grate1 - 3 blockage", "grate1 - 1 steam-dip", "grate1 - 1 restart@10m", "grate2 - 5 rain", "grate2 - 4 turndown",
		"sludge1 - 1 blockage", "sludge2 - 1 feed-step", "sludge1 - 1 reset@10m",
	) {
		c := runCase(t, line)
		c.expect(c.falselyContradicted() == "" && !slices.Contains(c.alarms(), "balances_disagree"), "no doubt of any sensor")
	}
}
