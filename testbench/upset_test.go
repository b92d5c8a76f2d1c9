package testbench

import (
	"math"
	"slices"
	"testing"
)

func TestTheDefaultsLeaveRoomForAWrongLag(t *testing.T) {
	for _, wrong := range some("o2.delay=3", "o2.lag=3", "o2.delay=0.3", "furnace_capacity=0.3", "release_lag=0.3") {
		for _, line := range some("fluidbed1 mpc 1", "fluidbed1 lqr 1", "fluidbed2 mpc 1") {
			c := runCase(t, line, wrong)
			c.expect(c.FeedBlocks == 0 && c.lowestO2 > 3.5 && c.SecondsIn["auto"] == hour, "an untroubled hour in auto")
			c.expectNoWorseThanItsTwin()
		}
	}
}

func TestAMuchLighterBedDoesNoHarm(t *testing.T) {
	for _, line := range some("fluidbed1 mpc 1 bed_capacity=0.5", "fluidbed2 lqr 1 bed_capacity=0.5", "fluidbed1 mpc 1 bed_capacity=0.3") {
		runCase(t, line).expectNoWorseThanItsTwin()
	}
}

func TestAStrategyThatCannotCopeIsRelievedAndThenLockedOut(t *testing.T) {
	const line = "fluidbed1 lqr 1.5 bed_capacity=0.15 o2.delay=6"
	for _, orders := range []string{"", "restart@45m"} {
		c := runCase(t, line, orders)
		c.expect(slices.Contains(c.alarms(), "strategy_locked_out") && c.SecondsIn["auto"] < 20*minute && c.secondsCold == 0, "a lock-out before any harm")
	}
	c := runCase(t, line, "reset@45m")
	c.expect(slices.Contains(c.Events, Event{45 * minute, "mode", "auto", "Enable is on and the observer has settled"}), "auto on the reset")
}

func TestATransferAtALargeErrorLeavesNoLastingHarm(t *testing.T) {
	for _, line := range some("fluidbed1 pid 1 feed_stop:on@10m+3m", "fluidbed1 static 1 feed_stop:on@10m+3m", "grate1 pid 3 feed_stop:on@10m+10m", "grate2 acc 3 feed_stop:on@10m+5m") {
		undisturbed := runCase(t, line)
		for _, at := range []string{"12m", "15m", "22m"} {
			c := runCase(t, line, "fallback@"+at)
			c.expect(math.Abs(c.Mean["steam"]/undisturbed.Mean["steam"]-1) < 0.04, "as much steam as without the order")
		}
	}
	c := runCase(t, "grate1 pid 3 steam=70")
	c.expect(c.peakUnburnt < 5, "the waste to burn out")
}

func TestSludgeFeedComesBackToTheOperatorsValue(t *testing.T) {
	for _, subject := range some("sludge1", "sludge2") {
		for _, meanwhile := range []string{"bus:silent@11m+5s", "enable:off@13m+1m", "restart@11m", "restart@14m", "manual@11m auto@13m", "safe@11m reset@13m auto@13m"} {
			trial, feed := trialOf(t, subject+" - 0.6 feed_stop:on@10m+2m "+meanwhile), 0.0
			trial.Watch = func(s *Sample) error { feed = s.Values[0]; return nil }
			scoreTrial(t, trial)
			if asked := trial.Site.Control.Furnace.Actuators[0].Nominal; math.Abs(feed/asked-1) > 0.001 {
				t.Errorf("%s, %s: feed ends at %g of %g", subject, meanwhile, feed, asked)
			}
		}
	}
}

func TestFuelThatComesBackFindsItsAir(t *testing.T) {
	for _, subject := range some("fluidbed1", "fluidbed2") {
		for _, strategy := range some(builtinSite(t, "fluidbed").Control.Tuning.Strategies()...) {
			for _, upset := range []string{"feed_stop:on@5m+30s", "feed_stop:on@5m+2m", "feed_stop:on@5m+10m", "chute:blocked@5m+2m"} {
				c := runCase(t, subject, strategy, "0.5", upset)
				c.expect(c.lowestO2 > 2, "O2 above 2 %")
			}
		}
	}
}

func TestFuelWaitsForAirThatDoesNotCome(t *testing.T) {
	c := runCase(t, "fluidbed1 - 0.5 feed_stop:on@5m+1m secondary_air:stuck@6m+15m")
	c.expect(c.lowestO2 > 1, "a fire that never runs out of air")
}

func TestABedThatBurnsTooColdIsLeftToThePlant(t *testing.T) {
	c := runCase(t, "fluidbed1 - 0.3 air_gain=0.8")
	c.expect(c.SecondsIn["shadow"] == 18*minute && c.Min["bed_temp"] > 500, "no takeover")

	c = runCase(t, "fluidbed2 - 0.6 feed_stop:on@1m+15m")
	c.expect(c.raised("left_to_plant", 16) && !c.fireLost, "the plant to have it back in time")
}

func TestNoStrategyHoldsALowLoadOnTheBurner(t *testing.T) {
	for _, strategy := range some("lqr", "pid", "mpc") {
		c := runCase(t, "grate1", strategy, "3 steam=60")
		c.expect(c.BurnerEnergy < 4 && c.secondsCold == 0 && c.Mean["steam"] < 80, "a little more steam, and hardly any gas")
	}
}

func TestABlockedChuteIsReportedEarly(t *testing.T) {
	for _, subject := range some("grate1", "grate2", "fluidbed1", "fluidbed2", "sludge1", "sludge2") {
		for _, strategy := range []string{"-", "twin"} {
			c := runCase(t, subject, strategy, "0.25 chute:blocked@5m+9m")
			c.expect(c.raised("chute_blocked", 15), "an alarm within 10 min")
		}
		c := runCase(t, subject, "- 0.5 feed_stop:on@5m+30s chute:blocked@20m+9m")
		c.expect(c.raised("chute_blocked", 30), "an alarm, though the feed was stopped a while ago")
	}
}

func TestTheProcessHasEarlyAlarms(t *testing.T) {
	for alarm, line := range map[string]string{
		"poor_burnout":    "grate1 pid 1 burn_rate=0.8",
		"deviation.steam": "grate1 mpc 1 burn_rate=0.8 steam=135",
	} {
		c := runCase(t, line)
		c.expect(slices.Contains(c.alarms(), alarm), alarm)
	}
}

func TestOneCauseRaisesOneAlarm(t *testing.T) {
	for _, subject := range some("fluidbed1", "fluidbed2", "grate1", "grate2", "sludge1", "sludge2") {
		for fault, alarm := range map[string]string{
			"o2:open@5m+4m": "sensor_bad.o2", "furnace_temp:open@5m+1m": "temp_unknown", "bus:silent@5m+1m": "no_inputs", "feed_stop:on@5m+2m": "feed_stop",
		} {
			c := runCase(t, subject, "- 0.5", fault)
			c.expect(slices.Equal(c.alarms(), []string{alarm}), alarm+" alone")
		}
	}
	c := runCase(t, "fluidbed1 - 2 top_recirc:stuck@10m")
	c.expect(slices.Equal(c.alarms(), []string{"actuator_stuck.top_recirc"}), "one alarm")
}
