package bench

import (
	"stoker/internal/cycle"
	"stoker/loops"
	"stoker/sim"
)

var (
	baseline = names{loops.Baseline}
	waste    = names{"waste"}
	blockage = names{"blockage"}
	nominal  = setting{}
	mpc      = names{"mpc"}

	byDefault = names{siteDefault}
	day       = names{"day"}

	inFixedPoint = setting{name: "fixed point", conditions: []condition{{arith: cycle.Fixed}}}
	otherSizes   = setting{name: "short file, 0.3 and 2 times the size", conditions: []condition{{size: 0.3}, {size: 2}}}

	fixedPoint  = setting{name: "fixed point against floating", sweep: true, short: 1, conditions: []condition{{arith: cycle.Fixed}}}
	partLoad    = setting{name: "75% load", conditions: []condition{{setpoints: map[string]float64{"steam": 75}}}}
	bedPartLoad = setting{name: "75% load", conditions: []condition{{setpoints: map[string]float64{"steam": 34.2}}}}
	overloaded  = setting{name: "more steam asked than it can raise", sweep: true, short: 2, conditions: []condition{
		{vary: map[string]float64{"burn_rate": 0.8}},
		{vary: map[string]float64{"burn_rate": 0.8}, setpoints: map[string]float64{"steam": 135}},
		{setpoints: map[string]float64{"steam": 135}},
	}}

	grateSpans = []span{
		{"burn_rate", 0.8, 1.2}, {"dry_rate", 0.7, 1.3}, {"wall_area", 0.85, 1.15},
		{"boiler_lag", 0.7, 1.4}, {"furnace_capacity", 0.7, 1.4}, {"air_gain", 0.95, 1.05},
	}
	grateCorners = combined(grateSpans, "--+++-", "++---+", "-+--++", "+-++--", "------", "++++++", "--+--+", "++-++-")
	grateRobust  = []limit{rms("steam").ratioAtMost(0.7), outOfAuto.atMost(0)}

	fluidbedSpans = []span{
		{"release_lag", 0.7, 1.4}, {"boiler_lag", 0.7, 1.4},
		{"bed_capacity", 0.7, 1.4}, {"furnace_capacity", 0.7, 1.4}, {"air_gain", 0.95, 1.05},
	}
	fluidbedCorners = combined(fluidbedSpans, "+---+", "-+++-", "-----", "+++++", "++---", "--+++", "+-+--", "-+-++")
	fluidbedRobust  = []limit{
		rms("steam").ratioAtMost(1), rms("o2").ratioAtMost(1),
		rms("furnace_temp").ratioAtMost(1), rms("bed_temp").ratioAtMost(1), outOfAuto.atMost(0),
	}

	sludgeSpans   = []span{{"bed_capacity", 0.7, 1.4}, {"furnace_capacity", 0.7, 1.4}, {"air_gain", 0.95, 1.05}}
	sludgeCorners = combined(sludgeSpans, "--+", "++-", "-+-", "+-+", "---", "+++", "+--", "-++")
	sludgeRobust  = []limit{noxExcess.ratioAtMost(1), mean("co").atMost(50), outOfAuto.atMost(0)}
)

// requirements is what the product must show in closed loop. The baseline's figures
// are those of an independent implementation of the plants.
var requirements = []requirement{
	{sim.Fleet, byDefault, day, nominal, []limit{fleetSteam.medianRatioAtMost(0.85), fleetO2.medianRatioAtMost(1), travel.medianRatioAtMost(1.25)}},
	{sim.Fleet, names{"lqr", "mpc"}, day, nominal, []limit{fleetSteam.medianRatioAtMost(1)}},
	{sim.Fleet, names{"lqr"}, day, inFixedPoint, []limit{fleetSteam.medianRatioAtMost(1), overflows.atMost(0)}},
	{sim.Fleet, byDefault, names{"turndown", "aged"}, nominal, []limit{fleetSteam.medianRatioAtMost(1)}},
	{sim.Fleet, byDefault, names{"day", "turndown", "aged"}, nominal, []limit{fleetSteam.noWorseThan(trial.underPI, 0)}},
	{sim.Fleet, byDefault, names{"day", "turndown", "rain", "aged"}, nominal, []limit{
		underPLC.atMost(1), underTemp.excessAtMost(60), fleetUnburnt.noWorseThan(trial.baseline, 3),
	}},
	{"fluidbed", byDefault, waste, otherSizes, []limit{rms("steam").ratioAtMost(0.6)}},
	{"sludge", byDefault, waste, otherSizes, []limit{noxExcess.ratioAtMost(0.3)}},

	{"grate", baseline, waste, nominal, []limit{
		rms("steam").near(2.16, 0.1), rms("o2").near(0.42, 0.1), rms("bed_height_1").near(0.036, 0.1),
		travel.near(8.9, 0.1), deviation("furnace_temp").near(21, 0.1), mean("unburnt").near(2.8, 0.1),
	}},
	{"grate", names{"lqr"}, waste, nominal, []limit{
		rms("steam").ratioAtMost(0.5), rms("o2").ratioAtMost(0.9), travel.ratioAtMost(2),
		rms("bed_height_1").atMost(0.08), mean("unburnt").atMost(3.5), underTemp.atMost(0),
		estimateError("lhv").atMost(0.55), estimateError("heat_release").atMost(3),
	}},
	{"grate", names{"lqr", "mpc"}, waste, singly(grateSpans), grateRobust},
	{"grate", names{"lqr", "mpc"}, waste, grateCorners, grateRobust},
	{"grate", mpc, waste, nominal, []limit{
		rms("steam").ratioAtMost(0.35), rms("o2").ratioAtMost(0.85), travel.ratioAtMost(2), mean("unburnt").atMost(3.5),
		underTemp.atMost(0), failedSolves.atMost(0),
	}},
	{"grate", mpc, waste, overloaded, []limit{mean("unburnt").atMost(5)}},
	{"grate", mpc, waste, partLoad, []limit{burnerFuel.ratioAtMost(1), rms("steam").ratioAtMost(0.7)}},
	{"grate", names{"pid", "lqr"}, waste, fixedPoint, likeFloat("steam", "o2", "bed_height_1")},
	{"grate", names{"lqr", "mpc"}, names{"load-change", "steam-dip", "wet-load"}, nominal, []limit{
		offset("steam").atMost(0.3), offset("o2").atMost(0.1), offset("bed_height_1").atMost(0.02),
	}},
	{"grate", nil, blockage, nominal, []limit{underTemp.atMost(300), feedBlocks.atMost(2), offset("steam").atMost(2)}},

	{"fluidbed", baseline, waste, nominal, []limit{
		rms("steam").near(2.15, 0.1), rms("o2").near(0.222, 0.1), rms("furnace_temp").near(7.6, 0.1),
		rms("bed_temp").near(1.81, 0.1), travel.near(17.4, 0.1),
	}},
	{"fluidbed", baseline, names{"fuel-pulse"}, nominal, []limit{peak("steam").near(1.35, 0.1), peak("furnace_temp").near(24, 0.1)}},
	{"fluidbed", names{"decoupling"}, waste, nominal, []limit{
		rms("steam").ratioAtMost(0.55), rms("o2").ratioAtMost(0.8), rms("furnace_temp").ratioAtMost(0.35),
		rms("bed_temp").ratioAtMost(0.46), travel.ratioAtMost(2), estimateError("lhv").atMost(0.35),
	}},
	{"fluidbed", names{"decoupling"}, names{"fuel-pulse"}, nominal, []limit{peak("steam").ratioAtMost(0.5)}},
	{"fluidbed", mpc, waste, nominal, []limit{
		rms("steam").ratioAtMost(0.25), rms("o2").ratioAtMost(0.75), rms("furnace_temp").ratioAtMost(0.32),
		rms("bed_temp").ratioAtMost(0.46), travel.ratioAtMost(2), failedSolves.atMost(0),
	}},
	{"fluidbed", mpc, waste, bedPartLoad, fluidbedRobust},
	{"fluidbed", names{"pid", "decoupling", "static", "lqr"}, waste, fixedPoint, likeFloat("steam", "o2", "furnace_temp", "bed_temp")},
	{"fluidbed", names{"decoupling", "mpc"}, waste, singly(fluidbedSpans), fluidbedRobust},
	{"fluidbed", names{"decoupling", "mpc"}, waste, fluidbedCorners, fluidbedRobust},
	{"fluidbed", names{"decoupling", "lqr", "mpc"}, names{"load-change", "wet-load"}, nominal, []limit{
		offset("steam").atMost(0.15), offset("o2").atMost(0.1), offset("furnace_temp").atMost(2), offset("bed_temp").atMost(1),
	}},
	{"fluidbed", nil, blockage, nominal, []limit{underTemp.atMost(300), offset("steam").atMost(0.02 * 45.6)}},

	{"sludge", baseline, waste, nominal, []limit{rms("o2").near(0.41, 0.1), travel.near(0.58, 0.1), noxExcess.near(2.7, 0.5)}},
	{"sludge", names{"nox"}, names{"waste", "nitrogen-step"}, nominal, []limit{noxExcess.ratioAtMost(0.1), mean("co").atMost(50)}},
	{"sludge", names{"nox"}, names{"feed-step"}, nominal, []limit{iae("o2").ratioAtMost(0.5)}},
	{"sludge", names{"nox"}, waste, singly(sludgeSpans), sludgeRobust},
	{"sludge", names{"nox"}, waste, sludgeCorners, sludgeRobust},
	{"sludge", nil, waste, fixedPoint, likeFloat("o2")},
	{"sludge", nil, blockage, nominal, []limit{underTemp.atMost(300), offset("o2").atMost(0.1)}},
}

// likeFloat asks that fixed point changes no rms by more than 2%, and never overflows.
// It is not for mpc, which always runs in floating point and would be compared with itself.
func likeFloat(signals ...string) []limit {
	limits := []limit{overflows.atMost(0)}
	for _, signal := range signals {
		limits = append(limits, rms(signal).likeFloat(0.02))
	}
	return limits
}
