package alarms

import (
	"stoker/internal/furnace"
	"stoker/internal/study/report"
	"stoker/loops"
)

// response is what an operator is told of one row of the supervisor's failsafe table.
type response struct {
	text   string // short enough for a line
	action string // the first thing to do, likewise
	effect string // what stoker does by itself
	advice string // what else to know or to do
	gauge  gauge
}

const (
	nothing    = "Nothing: control goes on."
	goesSafe   = "It writes the safe values for 10 s, then stops its heartbeat and leaves the furnace to the plant. Safe is latched."
	blocksFeed = "It stops every feeder, and brings the feed back on a ramp once the cause has gone."
	relieves   = "The fallback's loops take over. The strategy is tried again after 30 min, and locked out if it is relieved again within 8 h."
	tellTuner  = "If it comes again, have the control engineer look at the strategy's tuning."
	believed   = "The sensor is believed again once it has agreed for 10 min. Reset only if a calibration has shown it to be right."
)

// responseTo fits that of a bad sensor to what control needs it for.
func (l *Line) responseTo(a loops.Alarm, row, signal string) response {
	r, known := responses[row]
	if !known {
		return response{text: report.Capital(a.Text), gauge: modeOf}
	}
	if row != "sensor_bad" {
		return r
	}
	const spare = "If the sensor has another instrument, it goes on with that. If not, "
	switch s := &l.Furnace.Sensors[l.Furnace.Sensor(signal)]; {
	case s.Role == furnace.O2:
		r.action = "Have the analyser checked; watch CO and the fire"
		r.effect = spare + "the load may not rise. After a short while the fallback's loops take over, and the air follows the fuel with a margin."
	case s.Role == furnace.FurnaceTemp || s.Role == furnace.BedTemp:
		r.effect = "It goes on with the sensor's other instruments. If the last one fails, the feed is blocked."
	case !s.Optional:
		r.effect = spare + "it coasts for a short while. Then the fallback's loops take over, and one that needs this sensor holds."
	}
	return r
}

var responses = map[string]response{
	"control_failed": {
		"The baseline loops have failed", "Run the furnace from the plant's controls; call the engineer",
		goesSafe, "This is a fault of stoker or of its settings, and the log has more. Reset once the engineer has found it.", modeOf,
	},
	"blind": {
		"Tripped: no sensor can be read", "Run the furnace from the plant; restore the bus, then reset",
		goesSafe, "If the bus is down, the safe values have not arrived either: check that the plant has taken back control.", sensorCount,
	},
	"fire_lost": {
		"Tripped: the fire is out", "Start up by the plant's procedure, then reset",
		goesSafe, "Feed no waste onto a cold fire. Stoker takes over only a furnace that is hot. Before a planned shutdown, drop Enable.", fireOut,
	},
	"latched": {
		"Stoker is latched in safe", "Run the furnace from the plant; remove the cause, then reset",
		"After the safe values it writes nothing, also after a restart.",
		"The heading gives the reason. After a reset stoker returns by itself to the mode last asked for, if Enable is on.", modeOf,
	},
	"left_to_plant": {
		"The fire is left to the plant", "Reheat the furnace from the plant's controls",
		"It cannot bring the fire back, so it goes to shadow and writes nothing.",
		"Stoker takes over again by itself once the bed is hot, or a burner can heat it. Drop Enable if it should not.", heatOf,
	},
	"no_inputs": {
		"No sensor answers", "Check that the plant has control, then the bus and its power",
		"It blocks the feed, and trips to safe if it is in control and the readings stay away.",
		"A dead bus carries no commands either. Use the plant's own displays until the readings are back.", sensorCount,
	},
	"low_temp": {
		"Under the legal temperature", "Feed is blocked: look for wet waste or a blocked chute",
		blocksFeed + " A burner, if there is one, is called for.",
		"Check that a burner has lit, look for air leaking in, and compare with the plant's own thermometer. Time under the limit counts against the permit.", furnaceTemp,
	},
	"temp_unknown": {
		"Furnace temperature is unknown", "Feed is blocked: restore the reading, or drop Enable",
		blocksFeed + " A burner goes by the observer's estimate.",
		"Have the thermocouple and its wiring checked. If that takes long, the fire will die: give the furnace to the plant, if that has a good reading.", furnaceTemp,
	},
	"cold_bed": {
		"The bed is too cold for fuel", "Feed is blocked: reheat the bed before any fuel goes in",
		blocksFeed + " If no burner heats the bed, it leaves the furnace to the plant after 20 s.",
		"Fuel on a cold bed piles up and then flares. Look for wet fuel or a blocked feeder. The block ends 20 °C above the limit.", bedTemp,
	},
	"bed_temp_unknown": {
		"Bed temperature is unknown", "Feed is blocked: restore the reading, or drop Enable",
		blocksFeed, "Have the thermocouple and its wiring checked. The bed cools quickly without fuel: give the furnace to the plant, if that has a good reading.", bedTemp,
	},
	"hot_bed": {
		"The bed is hot enough to sinter", "Lower the load, and check the flows through the bed",
		"No failsafe cools the bed. A test signal pauses.", "Look for dry or rich fuel. Watch the bed's pressure for signs that it no longer fluidizes.", bedTemp,
	},
	"feed_stop": {
		"The plant forbids feed", "Find the plant's interlock, or check that input's wiring",
		blocksFeed, "An input that cannot be read counts as on. Watch the furnace temperature while the feed is off.", input("Feed stop"),
	},
	"high_temp": {
		"The furnace is too hot", "Fuel is halved: check that the air opens; mix the waste",
		"It halves the fuel, opens the air and puts the burner out, until the furnace is 30 °C under the limit.",
		"Look for very rich waste, and compare with the plant's own thermometer. Lower the load if it comes again.", furnaceTemp,
	},
	"low_o2": {
		"O₂ is too low", "Fuel is halved: check the air fans and dampers; watch CO",
		"It halves the fuel and opens the air, until O₂ is 1 % above the limit.",
		"Look for a flare of rich waste, or an air that does not follow. Raise the O₂ setpoint or lower the load if it comes again.", oxygen,
	},
	"draught_limit": {
		"The draught is at its limit", "Check the induced-draught fan and filters; lower the load",
		"Neither the load nor any air may rise.", "An input that cannot be read counts as on. O₂ may fall, since no more air can be given.", input("Draught"),
	},
	"burner_unavailable": {
		"The burner is not available", "Clear the fault at the burner management",
		"It does not call for the burner.", "Nothing now holds the legal temperature but the waste: keep the load up, and feed dry waste.", burnerPower,
	},
	"burner_on": {
		"The burner holds the temperature", "Feed drier waste, to save the burner's fuel",
		"It runs the burner, and cuts the cooling flows while there is O₂ to spare.", "The alarm clears 15 min after the waste holds the temperature alone.", burnerPower,
	},
	"load_raised": {
		"Steam is kept above its setpoint", "Tell the steam's users; feed drier waste to go lower",
		"It raises the load until the burner stays out, to 85 % of full load at most.", "At the setpoint this waste would not keep the furnace hot.", steamFlow,
	},
	"load_reduced": {
		"Steam is kept under its setpoint", "Mix in drier waste, or lower the steam setpoint",
		"It gives up steam, so that the waste burns out.", "The load comes back by itself when the waste improves.", steamFlow,
	},
	"test_signal": {
		"A test signal moves the actuators", "Expect small swings; leave auto to pause the test",
		"It adds the test signal to its commands in auto. Any failsafe pauses it.", "Leave the setpoints alone if you can, since changes spoil the test.", modeOf,
	},
	"not_acknowledged": {
		"Commands do not reach the plant", "Check that the plant has taken control, then the bus",
		"It stops its heartbeat, and its commands follow the actuators' positions.",
		"Stoker resumes by itself with the first write that is acknowledged, unless the plant has dropped Enable.", part("Bus", "no answer"),
	},
	"strategy_locked_out": {
		"The strategy is locked out", "Stay in fallback; reset once the engineer has the cause",
		"It stays in fallback until a reset, also after a restart.", "The strategy was relieved twice within 8 h. The history shows why.", strategyOf,
	},
	"oscillation": {
		"O₂ oscillates under the strategy", "Watch O₂ settle in fallback; look for a sticking damper", relieves, tellTuner, oxygen,
	},
	"runaway_travel": {
		"The actuators move far too much", "Watch them settle in fallback; look for a noisy sensor", relieves, tellTuner, strategyOf,
	},
	"model_misfit": {
		"Readings do not fit the model", "Compare the sensors with the plant's own; check the waste", relieves,
		"If the furnace or its waste has changed for good, have the control engineer tune the model again.", strategyOf,
	},
	"repeated_failsafes": {
		"Failsafes act again and again", "Look up which in the history; mix the waste, lower the load", relieves, tellTuner, strategyOf,
	},
	"strategy_failed": {
		"The strategy has failed", "Watch the furnace in fallback; tell the engineer",
		"The fallback's loops take over. The strategy is tried again after 5 min, and locked out if it is relieved again within 8 h.",
		"This is a fault of stoker or of its settings, and not of the furnace.", strategyOf,
	},
	"observer_diverged": {
		"The observer has diverged", "Trust no estimate; check the sensors for a wild reading",
		"The fallback's loops take over, until the observer has restarted and settled.", "If it comes again, tell the control engineer.", strategyOf,
	},
	"o2_unknown": {
		"O₂ cannot be measured", "Check the analyser; watch CO", "The load may not rise.", "Control coasts for a short while without the reading.", oxygen,
	},
	"air_by_ratio": {
		"O₂ has been lost for too long", "Check the analyser; watch CO",
		"The fallback's loops take over, and the air follows the fuel with a margin.", "Auto returns 30 s after a good reading.", oxygen,
	},
	"sensor_contradicted": {
		"Other sensors contradict it", "Have it checked: drift, a plugged line or calibration gas",
		"It leaves the sensor out. If control needs it, the fallback's loops go on with an estimate, or hold.", believed, ownSensor,
	},
	"sensor_drifted": {
		"It has drifted, and is left out", "Have the instrument calibrated", "The fallback's loops go on with an estimate from the other sensors.", believed, ownSensor,
	},
	"balances_disagree": {
		"The readings do not add up", "Check O₂, steam, temperature and air meters one by one",
		"The fallback's loops take over. O₂ and the burner go by the lowest that may be true.",
		"No one sensor stands out. Reset only if calibrations have shown them all to be right.", part("Sensors", "at odds"),
	},
	"sensor_lost": {
		"It has been lost for too long", "Have the instrument and its wiring checked",
		"The fallback's loops take over, and the one that needs this sensor holds.", "Auto returns 30 s after a good reading.", ownSensor,
	},
	"sensor_bad": {
		"No good reading", "Have the instrument and its wiring checked",
		"Control goes on without it.", "Use the plant's own instruments meanwhile.", ownSensor,
	},
	"sensors_disagree": {
		"Its instruments disagree", "Find the wrong one by the plant's own readings",
		"Of three it takes the median. Of two it takes the lower for a temperature or O₂, and counts any other sensor as lost.",
		"Have the wrong one calibrated or replaced.", ownSensor,
	},
	"actuator_stuck": {
		"It does not follow its command", "Check the drive, and that it is not in local control",
		"Control goes on with the other actuators. The command stays near the position, so that nothing jumps when it comes free.",
		"A wrong position signal looks the same. Lower the load if the others cannot make up for it.", ownActuator,
	},
	"position_lost": {
		"Its position cannot be read", "Check the position transmitter, and the drive on the spot",
		"Control goes on, but cannot tell if this actuator sticks. From shadow, stoker does not take over.", "Watch the flows that depend on it.", ownActuator,
	},
	"chute_blocked": {
		"Little waste reaches the fire", "Check the chute and the hopper for a bridge or a gap",
		"It keeps the feeder running, and has air ready for the waste's return. A test signal pauses.",
		"The furnace will cool and steam will fall. When the blockage gives way, watch O₂ for a flare.", feedRate,
	},
	"bed_starving": {
		"The bed is under half its depth", "Check the chute and the feeder; look at the fire",
		nothing, "Air breaks through a thin bed, and bare grate bars overheat. Slow the grate or lower the load if the feed cannot keep up.", bedDepth,
	},
	"bed_overloaded": {
		"The bed is too deep", "Look for wet waste or a jammed grate; lower the load",
		nothing, "A deep bed burns out badly, and may flare when it dries. A fouled probe or clogged air slots read the same.", bedDepth,
	},
	"poor_burnout": {
		"Waste is heading for the ash unburnt", "Look at the end of the fire; lower the load, mix the waste",
		nothing, "This is the observer's estimate, so check the ash. A slower grate or more primary air helps.", burnOut,
	},
	"deviation": {
		"It stays far from its setpoint", "Look for an actuator at its limit, or in manual",
		nothing, "The waste may not allow this setpoint. If so, give one that the furnace can reach.", heldSensor,
	},
	"overrun": {
		"The controller has missed a cycle", "If it repeats, have the gateway's load and heat checked",
		"It goes on with the next cycle.", "The plant takes back control if the heartbeat misses several. The Gateway page shows the timing.", part("Gateway", "late"),
	},
	"storage_failed": {
		"The disk cannot be written", "Have the gateway's disk checked; avoid a restart",
		"Control goes on, and it keeps trying to write.",
		"Settings, a latch, the recording and this history may not outlive a restart. The log names the file.", part("Gateway", "failing"),
	},
	"spool_failed": {
		"Telemetry cannot be spooled", "Have the gateway's disk checked",
		nothing, "Telemetry may be lost while the broker is away. The log says why.", part("Telemetry", "failing"),
	},
	"spool_full": {
		"The telemetry spool is full", "Have the link to the broker restored",
		"Control goes on. The oldest telemetry is dropped.", "The Gateway page shows the link and the backlog.", part("Telemetry", "full"),
	},
	"broker_refuses": {
		"The broker refuses stoker", "Have its account and rights at the broker checked",
		"Control goes on, and it keeps trying.", "The log says why. Remote displays and commands may not work meanwhile.", part("Telemetry", "refused"),
	},
	"emission_heading_over": {
		"An emission is heading over its limit", "Act within this half-hour: check O₂ and the gas cleaning",
		nothing, "For CO, raise O₂ and steady the feed. For other pollutants, check the dosing. The Emissions page shows every mean.", emissionHeading,
	},
	"emission_over": {
		"An emission was over its limit", "Check the certified system; act and report as the permit says",
		"Nothing: it does not stop the feed for an emission.", "Lower the load and check the gas cleaning. The Emissions page shows the time over the limit.", emissionOver,
	},
}
