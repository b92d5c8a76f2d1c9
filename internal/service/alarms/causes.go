package alarms

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"stoker/hal"
)

// link says that some rows of the failsafe table tell of the same trouble as others, which head them.
type link struct {
	heads, members string // rows, with spaces between
	// A member may be raised so long before its head, and so long after it, in s of plant time.
	before, after float64
	holds         func(l *Line, head, member *alarm) bool // nil if it always does
}

const (
	// symptoms are what almost any trouble brings about. None of them is a cause in itself.
	symptoms     = "deviation poor_burnout bed_starving bed_overloaded burner_on load_raised load_reduced"
	sensorFaults = "sensor_bad sensor_contradicted sensors_disagree"
	lostTemps    = "temp_unknown bed_temp_unknown"
	handOvers    = "oscillation runaway_travel model_misfit repeated_failsafes strategy_failed observer_diverged"

	together = 30.0   // s in which the channels of a bus reach their deadlines
	shortly  = 300.0  // s that a cause may take to be found
	anHour   = 3600.0 // after which a standing alarm explains nothing new
	always   = math.MaxFloat64
)

// links has the first cause head what follows from it. A stage that calls for another action heads the earlier ones instead.
var links = []link{
	{"fire_lost", "latched left_to_plant low_temp cold_bed", always, always, nil},
	{"left_to_plant", "low_temp cold_bed", always, always, nil},
	{"latched", "left_to_plant", always, 0, nil},
	{"blind control_failed", "latched", 0, together, nil},
	{"blind", "no_inputs", always, always, nil},
	{"control_failed", "strategy_failed", together, together, nil},
	{"strategy_locked_out", handOvers, always, together, nil},
	{"sensor_contradicted", "balances_disagree", always, 0, nil},

	{"no_inputs", lostTemps + " sensor_bad position_lost actuator_stuck not_acknowledged feed_stop draught_limit", together, always, nil},
	{lostTemps + " sensor_bad position_lost", lostTemps + " sensor_bad position_lost", 5, 5, bothSilent},
	{lostTemps + " sensors_disagree", sensorFaults, always, always, sameSignal},
	{"storage_failed", "spool_failed", shortly, shortly, nil},
	{"broker_refuses", "spool_full", 0, always, nil},

	{lostTemps + " low_temp cold_bed", "low_temp cold_bed", 0, anHour, otherSignal},
	{"low_temp cold_bed high_temp low_o2", "repeated_failsafes", 0, together, nil},
	{handOvers, handOvers, 0, together, nil},
	{"low_temp cold_bed", "burner_on load_raised", always, always, nil},
	{"low_temp cold_bed high_temp hot_bed low_o2", "deviation", always, always, sameSignal},
	{lostTemps + " low_temp cold_bed high_temp low_o2 feed_stop draught_limit chute_blocked actuator_stuck balances_disagree", symptoms, shortly, anHour, nil},
	{sensorFaults, symptoms, shortly, anHour, neededForControl},
	{"bed_starving bed_overloaded poor_burnout", "poor_burnout deviation burner_on load_reduced", shortly, anHour, nil},
}

func sameSignal(_ *Line, head, member *alarm) bool { return head.then.tag == member.then.tag }

func otherSignal(l *Line, head, member *alarm) bool { return !sameSignal(l, head, member) }

// bothSilent is for the channels of one device that has stopped answering. A fault that an instrument reports is its own.
func bothSilent(_ *Line, head, member *alarm) bool {
	silent := func(a *alarm) bool { return a.row == "position_lost" || a.then.State == qualityWords[hal.Stale] }
	return silent(head) && silent(member)
}

func neededForControl(l *Line, head, _ *alarm) bool {
	return !l.Furnace.Sensors[l.Furnace.Sensor(head.signal)].Optional
}

func hasRow(rows, row string) bool {
	for r := range strings.FieldsSeq(rows) {
		if r == row {
			return true
		}
	}
	return false
}

// explains never lets an alarm hide a graver one, nor one that outlasts it.
func (l *Line) explains(head, member *alarm, by []link) bool {
	if head.Severity < member.Severity || member.active && !head.active {
		return false
	}
	later := (float64(member.cycle) - float64(head.cycle)) * l.Furnace.Period
	return slices.ContainsFunc(by, func(k link) bool {
		return later >= -k.before && later <= k.after && hasRow(k.heads, head.row) && (k.holds == nil || k.holds(l, head, member))
	})
}

func (a *alarm) root() *alarm {
	for a.cause != nil {
		a = a.cause
	}
	return a
}

// regroup puts each listed alarm under the first that explains it, or under the one that heads that.
func (b *Board) regroup() {
	var listed []*alarm
	for i := range b.alarms {
		a := &b.alarms[i]
		a.cause = nil
		if a.listed() {
			listed = append(listed, a)
		}
	}
	slices.SortStableFunc(listed, func(a, b *alarm) int { return cmp.Compare(a.cycle, b.cycle) })
	for _, member := range slices.Backward(listed) { // so that of two that explain each other, the first heads
		by := slices.DeleteFunc(slices.Clone(links), func(k link) bool { return !hasRow(k.members, member.row) })
		if i := slices.IndexFunc(listed, func(head *alarm) bool { return head.root() != member && b.line.explains(head, member, by) }); i >= 0 {
			member.cause = listed[i]
		}
	}
	for _, a := range listed {
		if a.cause != nil {
			a.cause = a.root()
		}
	}
}
