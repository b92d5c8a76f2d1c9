package supervisor

// failsafes is everything that the supervisor guards against. The first row
// that acts gives the reason for a mode. The manual prints this table.
var failsafes = []failsafe{
	{
		name: "control_failed", severity: Critical,
		action: trip,
		cause:  "the baseline loops have failed", clears: "reset",
		present: func(v *Supervisor, _ *guard) bool { return v.fallbackFailed },
	}, {
		name: "blind", severity: Critical,
		delay: afterCoasting, action: trip,
		cause: "no sensor of the furnace can be read", clears: "reset",
		present: func(v *Supervisor, _ *guard) bool { return v.writing && v.blind() },
	}, {
		name: "fire_lost", severity: Critical,
		delay: 30, action: trip,
		cause: "the fire is out, and start-up belongs to the plant", clears: "reset",
		present: func(v *Supervisor, _ *guard) bool {
			return (v.writing || v.hasDriven && v.diagnostics.Enabled) && v.cold()
		},
	}, {
		name: "latched", severity: Critical,
		cause: "stoker is latched in safe", clears: "reset",
		present: func(v *Supervisor, _ *guard) bool { return v.latch != "" || v.actions&trip != 0 },
	}, {
		name: "left_to_plant", severity: Critical,
		delay: 20, release: 10, action: handBack,
		cause: "stoker cannot bring the fire back, and has left it to the plant", clears: "the bed is hot, or a burner can heat it",
		present: func(v *Supervisor, g *guard) bool { return (v.writing || g.acting) && v.beyondRecovery() },
	}, {
		name: "no_inputs", severity: Critical,
		delay: 3,
		cause: "no sensor answers: check the buses", clears: "a good reading",
		present: func(v *Supervisor, _ *guard) bool { return v.blind() },
	}, {
		name: "low_temp", severity: Critical,
		release: 10, action: blockFeed,
		cause: "the furnace is under its legal temperature", clears: "above it by the hysteresis",
		tally: upset,
		present: func(v *Supervisor, g *guard) bool {
			return g.below(v.lowest(v.temp), v.protection.legalTemp, v.protection.hysteresis)
		},
	}, {
		name: "temp_unknown", severity: Critical,
		release: 3, action: blockFeed,
		cause: "the furnace temperature cannot be measured", clears: "a good reading",
		covered: byNoInputs,
		present: func(v *Supervisor, _ *guard) bool { return v.lost(v.temp.sensor) },
	}, {
		name: "cold_bed", severity: Critical, scope: onceForABed,
		release: 10, action: blockFeed,
		cause: "the bed is too cold to light its fuel", clears: "20 °C above the limit",
		tally:   upset,
		present: func(v *Supervisor, g *guard) bool { return g.below(v.lowest(v.bedTemp), v.protection.bed.minTemp, 20) },
	}, {
		name: "bed_temp_unknown", severity: Critical, scope: onceForABed,
		release: 3, action: blockFeed,
		cause: "the bed temperature cannot be measured", clears: "a good reading",
		covered: byNoInputs,
		present: func(v *Supervisor, _ *guard) bool { return v.lost(v.bedTemp.sensor) },
	}, {
		name: "hot_bed", severity: Critical, scope: onceForABed,
		delay: 10, release: 10, action: pauseTest,
		cause: "the bed is hot enough to sinter", clears: "10 °C under the limit",
		present: func(v *Supervisor, g *guard) bool {
			return g.above(v.reading(v.bedTemp), v.protection.bed.highTemp, 10)
		},
	}, {
		name: "feed_stop", severity: Warning,
		release: 3, action: blockFeed,
		cause: "the plant forbids feed, or that input cannot be read", clears: "the input is readable and off",
		covered: byNoInputs,
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.FeedStop },
	}, {
		name: "high_temp", severity: Critical,
		delay: 5, release: 10, action: cutFuel | moreAir | stopBurner,
		cause: "the furnace is too hot", clears: "30 °C under the limit, or no reading",
		tally: upset,
		present: func(v *Supervisor, g *guard) bool {
			return !v.lost(v.temp.sensor) && g.above(v.reading(v.temp), v.protection.highTemp, 30)
		},
	}, {
		name: "low_o2", severity: Critical,
		delay: 10, release: 5, action: cutFuel | moreAir,
		cause: "O2 is too low", clears: "1 % above the limit, or no reading",
		tally: upset,
		present: func(v *Supervisor, g *guard) bool {
			return !v.lost(v.o2.sensor) && g.below(v.reading(v.o2), v.protection.lowO2, 1)
		},
	}, {
		name: "draught_limit", explains: true, severity: Warning,
		release: 30, action: holdAir | holdLoad,
		cause: "the plant's draught is at its limit, or that input cannot be read", clears: "the input is readable and off",
		covered: byNoInputs,
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.DraughtLimit },
	}, {
		name: "burner_unavailable", severity: Warning, scope: onceForABurner,
		release: 3, action: stopBurner,
		cause: "the burner is not available", clears: "the input is off",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.BurnerUnavailable },
	}, {
		name: "burner_on", severity: Notice, scope: onceForABurner,
		delay: 10, release: 900,
		cause: "the burner is holding the furnace temperature", clears: "the waste holds it alone",
		covered: byLackOfFuel,
		present: func(v *Supervisor, _ *guard) bool { return v.writing && v.burner.holds(v.now.Positions) },
	}, {
		name: "load_raised", explains: true, severity: Notice, scope: onceForABoiler,
		release: 900,
		cause:   "steam is kept above its setpoint, at which the waste would not keep the furnace hot", clears: "the setpoint is reached",
		present: func(v *Supervisor, _ *guard) bool { return v.leastLoad.lift > 0 },
	}, {
		name: "load_reduced", explains: true, severity: Notice, scope: onceForAGrate,
		delay: 60, release: 900,
		cause: "steam is kept under its setpoint, at which the waste would not burn out", clears: "the setpoint is reached",
		present: func(v *Supervisor, _ *guard) bool {
			return v.mode == Auto && v.running == v.strategy && v.diagnostics.SteamGivenUp > 0.02
		},
	}, {
		name: "test_signal", severity: Notice,
		cause: "a test signal is moving the actuators", clears: "it ends or pauses",
		present: func(v *Supervisor, _ *guard) bool { return v.test.playing },
	}, {
		name: "not_acknowledged", severity: Critical,
		action: track,
		cause:  "the plant does not acknowledge the commands", clears: "an acknowledged write",
		covered: byNoInputs,
		present: func(v *Supervisor, _ *guard) bool { return v.writing && !v.diagnostics.Acknowledged },
	}, {
		name: "strategy_locked_out", severity: Warning,
		action: fallBack,
		cause:  "the strategy has been relieved twice, and waits for a reset", clears: "reset",
		covered: byAHandOver,
		present: func(v *Supervisor, _ *guard) bool { return v.LockedOut() },
	}, {
		name: "oscillation", severity: Warning, tally: handOver,
		release: retryTime, action: fallBack,
		cause: "O2 oscillates under the strategy", clears: "it is tried again",
		present: func(v *Supervisor, _ *guard) bool { return v.monitor.oscillates() },
	}, {
		name: "runaway_travel", severity: Warning, tally: handOver,
		release: retryTime, action: fallBack,
		cause: "the strategy moves the actuators far too much", clears: "it is tried again",
		present: func(v *Supervisor, _ *guard) bool { return v.monitor.runsAway() },
	}, {
		name: "model_misfit", severity: Warning, tally: handOver,
		release: retryTime, action: fallBack,
		cause: "the readings do not fit the strategy's model", clears: "it is tried again",
		present: func(v *Supervisor, _ *guard) bool { return v.monitor.misfits() },
	}, {
		name: "repeated_failsafes", severity: Warning, tally: handOver,
		release: retryTime, action: fallBack,
		cause: "failsafes act again and again under the strategy", clears: "it is tried again",
		present: func(v *Supervisor, _ *guard) bool { return v.monitor.upsets > mostUpsets },
	}, {
		name: "strategy_failed", severity: Warning,
		release: 300, action: fallBack,
		cause: "the strategy has failed", clears: "it is tried again",
		tally:   handOver,
		present: func(v *Supervisor, _ *guard) bool { return v.strategyFailed },
	}, {
		name: "observer_diverged", severity: Warning,
		action: fallBack,
		cause:  "the observer has diverged", clears: "it has restarted and settled",
		tally: handOver,
		present: func(v *Supervisor, g *guard) bool {
			return v.diagnostics.Diverged || (g.acting && !v.diagnostics.Settled)
		},
	}, {
		name: "o2_unknown", explains: true, severity: Warning,
		delay: 3, release: 10, action: holdLoad,
		cause: "O2 cannot be measured", clears: "a good reading",
		silent:  true,
		present: func(v *Supervisor, _ *guard) bool { return v.lost(v.o2.sensor) },
	}, {
		name: "air_by_ratio", severity: Warning,
		delay: afterCoasting, release: 30, action: ratioAir | fallBack,
		cause: "o2 has been lost for too long", clears: "a good reading",
		silent:  true,
		present: func(v *Supervisor, _ *guard) bool { return v.lost(v.o2.sensor) },
	}, {
		name: "sensor_contradicted", severity: Warning, scope: eachSensor,
		delay: 3,
		cause: "the other sensors contradict %s, so it is left out", clears: "it agrees again, or reset",
		present: func(v *Supervisor, g *guard) bool { return v.diagnostics.Findings[g.signal].Contradicted },
	}, {
		name: "sensor_drifted", tally: sensorFault, severity: Warning, scope: eachControlSensor,
		release: 30, action: fallBack,
		cause: "%s has drifted, and is left out", clears: "it agrees again, or reset",
		silent: true,
		present: func(v *Supervisor, g *guard) bool {
			return v.diagnostics.Findings[g.signal].Drifted
		},
	}, {
		name: "balances_disagree", severity: Warning,
		action: fallBack,
		cause:  "O2, steam, temperatures and flows do not add up, and no one sensor stands out", clears: "they add up, or reset",
		present: func(v *Supervisor, _ *guard) bool { return v.anySuspect() },
	}, {
		name: "sensor_lost", severity: Warning, scope: eachControlSensor,
		delay: afterCoasting, release: 30, action: fallBack,
		cause: "%s has been lost for too long", clears: "a good reading",
		silent:  true,
		present: func(v *Supervisor, g *guard) bool { return v.lost(g.signal) && (g.acting || !v.blind()) },
	}, {
		name: "sensor_bad", severity: Warning, scope: eachSensor,
		delay: 3,
		cause: "an instrument for %s gives no good reading", clears: "a good reading",
		covered: byAnotherSensorAlarm,
		present: func(v *Supervisor, g *guard) bool {
			return (v.lost(g.signal) && !v.blind()) || v.diagnostics.Sensors[g.signal].Degraded
		},
	}, {
		name: "sensors_disagree", severity: Warning, scope: eachSensor,
		delay: 10, release: 10,
		cause: "the instruments for %s disagree", clears: "they agree",
		present: func(v *Supervisor, g *guard) bool { return v.diagnostics.Sensors[g.signal].Disputed },
	}, {
		name: "actuator_stuck", explains: true, severity: Warning, scope: eachActuator,
		delay: 20, release: 20,
		cause: "%s does not follow its command", clears: "it follows",
		present: func(v *Supervisor, g *guard) bool { return v.diagnostics.Astray[g.signal] },
	}, {
		name: "position_lost", severity: Warning, scope: eachActuator,
		delay: 3,
		cause: "the position of %s cannot be read", clears: "a good reading",
		present: func(v *Supervisor, g *guard) bool { return v.diagnostics.PositionLost[g.signal] && !v.blind() },
	}, {
		name: "chute_blocked", severity: Warning,
		delay: 60, release: 120, action: lacksFuel,
		cause: "the feeder runs, but little waste arrives: check the chute", clears: "the waste is back",
		present: (*Supervisor).chuteBlocked,
	}, {
		name: "bed_starving", severity: Warning, scope: onceForAGrate,
		delay: 60, release: 300,
		cause: "the bed is under half its depth", clears: "it is deeper",
		covered: byAnyUpset,
		present: func(v *Supervisor, g *guard) bool {
			return v.bed.probed() && g.below(v.depthOverSetpoint(), thinBed, bedHysteresis)
		},
	}, {
		name: "bed_overloaded", severity: Warning, scope: onceForAGrate,
		delay: 60, release: 300,
		cause: "the bed is half as deep again as it should be", clears: "it is thinner",
		covered: byAnyUpset,
		present: func(v *Supervisor, g *guard) bool {
			return v.bed.probed() && g.above(v.depthOverSetpoint(), deepBed, bedHysteresis)
		},
	}, {
		name: "poor_burnout", severity: Warning, scope: onceForAGrate,
		delay: 120, release: 600,
		cause: "waste is heading for the ash unburnt", clears: "it burns out again",
		covered: byLackOfFuel,
		present: (*Supervisor).burnsOutPoorly,
	}, {
		name: "deviation", severity: Warning, scope: eachHeldSensor,
		delay: 300, release: 300,
		cause: "%s stays far from its setpoint", clears: "it is half as far",
		covered: byAnyUpset,
		present: func(v *Supervisor, g *guard) bool { return (v.mode == Auto || v.mode == Fallback) && v.deviates(g) },
	}, {
		name: "overrun", severity: Warning,
		cause: "the controller has missed a cycle", clears: "a cycle on time",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.Late },
	}, {
		name: "storage_failed", severity: Warning,
		cause: "the state, the audit log or the recording cannot be written", clears: "a successful write",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.StorageFailed },
	}, {
		name: "spool_failed", severity: Warning,
		cause: "the telemetry spool cannot be written", clears: "a successful write",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.SpoolFailed },
	}, {
		name: "spool_full", severity: Warning,
		cause: "the telemetry spool is full, and drops its oldest records", clears: "the broker takes the backlog",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.SpoolFull },
	}, {
		name: "broker_refuses", severity: Warning, added: true,
		cause: "the MQTT broker refuses stoker or its messages: the log says why", clears: "the broker takes them",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.BrokerRefuses },
	}, {
		name: "emission_heading_over", severity: Warning,
		cause: "an emission's half-hour mean is heading over its limit", clears: "it is heading under",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.EmissionHeading },
	}, {
		name: "emission_over", severity: Critical,
		cause: "an emission's half-hour or daily mean was over its limit", clears: "a half-hour within the limits",
		present: func(v *Supervisor, _ *guard) bool { return v.diagnostics.EmissionOver },
	},
}
