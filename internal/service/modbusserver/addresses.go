package modbusserver

// These addresses are a promise to every PLC program that reads them. They count
// from mbserver.StatusStart, and an item's place in its list is its address or
// its code: add to the end of a list, and never remove or reorder.

const mapVersion = 1

const (
	versionAt = iota
	modeAt
	strategyAt
	cycleAt
	enableAt
	writingAt
	severityAt
	activeCountAt
	unacknowledgedCountAt
	manualCountAt
	biasedCountAt
	overriddenAt

	activeAt         = 20 // a bit for each alarm, 16 in a register
	unacknowledgedAt = 40
	manualAt         = 60 // a bit for each actuator, in the order of the site's

	// Each of these is a list of float32, with NaN for what the furnace lacks.
	setpointsAt = 100
	targetsAt   = 150
	estimatesAt = 200
	balancesAt  = 300

	manualValuesAt = 400 // by actuator, too
	biasesAt       = 500

	statusSize = 600
)

// Codes count from 1.
var (
	modes      = []string{"shadow", "manual", "auto", "fallback", "safe"}
	strategies = []string{"pid", "acc", "lqr", "mpc", "decoupling", "static", "nox"}
)

// By role, so that they do not depend on the names or the number of a site's sensors.
var (
	setpoints = []string{"steam", "o2", "furnace_temp", "bed_temp", "bed_depth", "bed_height_1"}
	estimates = []string{
		"steam", "o2", "furnace_temp", "bed_temp", "heat_release", "lhv", "unburnt", "bed_depth", "fire_end",
		"bed_front", "bed_middle", "bed_rear", "burnout_rise", "bed_height_1", "bed_height_2", "bed_dp_1", "bed_dp_2",
		"bed_lambda", "oxygen_demand", "recirc_o2", "moisture", "volatile", "nitrogen", "nox",
	}
	balances = []string{
		"burn_rate", "excess_air", "flue_gas_flow", "flame_temp", "boiler_efficiency",
		"bed_front", "bed_middle", "bed_rear", "burnout_rise", "probe_height_1", "probe_height_2",
	}
)

// alarms has one bit for an alarm that exists for each signal, such as sensor_bad.NAME.
var alarms = []string{
	"control_failed", "blind", "fire_lost", "latched", "left_to_plant", "no_inputs", "low_temp", "temp_unknown",
	"cold_bed", "bed_temp_unknown", "hot_bed", "high_temp", "low_o2", "not_acknowledged", "emission_over", "emission_heading_over",

	"feed_stop", "draught_limit", "burner_unavailable", "burner_on", "load_raised", "load_reduced", "test_signal", "strategy_locked_out",
	"oscillation", "runaway_travel", "model_misfit", "repeated_failsafes", "strategy_failed", "observer_diverged", "balances_disagree", "deviation",

	"sensor_bad", "sensors_disagree", "sensor_contradicted", "actuator_stuck", "position_lost", "chute_blocked", "bed_starving", "bed_overloaded",
	"poor_burnout", "overrun", "storage_failed", "spool_failed", "spool_full", "broker_refuses",
}
