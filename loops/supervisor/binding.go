package supervisor

import (
	"math"

	"stoker/internal/furnace"
)

// atLimit is how near to a limit a command counts as on it, as a share of its range.
const atLimit = 0.002

// Failsafe tells what the failsafes have done to the commands of the last Step, or is "".
func (v *Supervisor) Failsafe() string {
	switch a := v.actions; {
	case !v.writing:
	case v.mode == Safe:
		return "the actuators go to their safe values"
	case a&track != 0:
		return "the commands follow the actuators"
	case a&blockFeed != 0 && v.burner.holds(v.now.Positions):
		return "the feed is blocked and the burner supports the fire"
	case a&blockFeed != 0:
		return "the feed is blocked"
	case a&cutFuel != 0 && a&holdAir != 0:
		return "fuel is cut and the air may not rise"
	case a&cutFuel != 0:
		return "fuel is cut and air is opened"
	case a&holdAir != 0:
		return "load and air may not rise"
	case a&ratioAir != 0 && v.mode != Manual:
		return "the air follows the fuel and the load may not rise"
	case a&holdLoad != 0:
		return "the load may not rise"
	case a&stopBurner != 0 && v.burner.calling:
		return "the burner is kept off"
	}
	return ""
}

// Protecting tells what the standing protections have done to them, or is "". That may change from cycle to cycle.
func (v *Supervisor) Protecting() string {
	if !v.writing || v.mode == Safe {
		return ""
	}
	var fuel, air bool
	for i := range v.furnace.Actuators {
		a := &v.furnace.Actuators[i]
		fuel = fuel || a.Is(furnace.Fuel) && v.heldDown(i) && !v.waitsForAir(i)
		air = air || a.Is(furnace.Cooling) && v.heldDown(i)
	}
	switch burner, cut := v.burner.holds(v.now.Positions), air && v.overrides.air < 1; {
	case fuel && v.burner.strained() && v.furnace.WasteCoolsFirst:
		return "fuel is held back until the furnace is warmer"
	case fuel:
		return "the fuel rises no faster than its ramp"
	case cut && burner:
		return "the burner supports the fire and air is cut"
	case cut:
		return "air is cut to keep the furnace hot"
	case burner:
		return "the burner supports the fire"
	case air && !math.IsNaN(v.heldLoad()):
		return "the primary air is kept to the fuel in manual"
	case v.atLeastBedFlow() && v.wantsLessBedFlow():
		return "the bed is kept fluidized"
	}
	return ""
}

// Limit names the limit that has bound the commands of the last Step, as "o2 low" in the names of the lumped furnace, or is "".
// ofStrategy is the one that the strategy of auto names. It counts only while that is running.
func (v *Supervisor) Limit(ofStrategy string) string {
	switch {
	case !v.writing || v.mode == Safe || v.actions&(blockFeed|cutFuel|track) != 0:
		return ""
	case v.crossLimited():
		return furnace.O2 + " low"
	case v.mode == Manual:
		return ""
	case v.leastLoad.lift > 0:
		return furnace.FurnaceTemp + " low"
	case v.running == v.strategy && ofStrategy != "":
		return ofStrategy
	}
	for i := range v.stations.groups {
		if end := v.endOfRange(i); end != "" {
			return end
		}
	}
	return ""
}

// isAt reports whether an actuator's command is on a limit.
func (v *Supervisor) isAt(i int, limit float64) bool {
	return math.Abs(v.now.Last[i]-limit) < atLimit*v.furnace.Actuators[i].Span()
}

// heldDown reports whether an actuator stands at a ceiling under the top of its range.
func (v *Supervisor) heldDown(i int) bool {
	return v.now.Ceiling[i] < v.furnace.Actuators[i].High && v.isAt(i, v.now.Ceiling[i])
}

// waitsForAir reports whether the cross limit is what sets a feeder's ceiling.
func (v *Supervisor) waitsForAir(i int) bool {
	return v.furnace.Actuators[i].Role == furnace.Feed && v.fuelForAir() < min(v.overrides.fuel, v.overrides.ramps[i])
}

// crossLimited leaves out air that is only kept ready for a fire that comes back, with O2 to spare.
func (v *Supervisor) crossLimited() bool {
	short := !(v.reading(v.o2) >= v.o2Target())
	for i := range v.furnace.Actuators {
		a := &v.furnace.Actuators[i]
		heldUp := v.now.Floor[i] > a.Low && v.isAt(i, v.now.Floor[i])
		if v.heldDown(i) && v.waitsForAir(i) || short && heldUp && a.Is(furnace.TrimsO2) && !(a.Is(furnace.Fluidizing) && v.atLeastBedFlow()) {
			return true
		}
	}
	return false
}

// atLeastBedFlow reports whether no more flows through a bed than keeps it fluidized.
func (v *Supervisor) atLeastBedFlow() bool {
	flow := 0.0
	for i := range v.furnace.Actuators {
		if v.furnace.Actuators[i].Is(furnace.Fluidizing) {
			flow += v.flow(i, v.now.Last[i])
		}
	}
	return v.protection.bed != nil && flow < (1+atLimit)*v.protection.bed.minFlow
}

// wantsLessBedFlow is needed where the loops keep a flow of their own, which may be the least.
func (v *Supervisor) wantsLessBedFlow() bool {
	bed := v.furnace.Fluidization
	if bed == nil {
		return true
	}
	raised := func(i int) bool {
		return (v.mode == Manual || v.stations.manual[i]) && !v.isAt(i, v.resting[i])
	}
	return raised(bed.Air) || raised(bed.Recirc) || v.stations.offsets[bed.Recirc] < 0
}

// endOfRange names a group if the loops have taken all that they have of it to one end, which is not its usual place.
func (v *Supervisor) endOfRange(group int) string {
	low, high, free := true, true, false
	for _, m := range v.stations.groups[group] {
		i, a := m.Actuator, &v.furnace.Actuators[m.Actuator]
		if v.stations.manual[i] || v.operatorHas(i) {
			continue
		}
		low, high = low && v.isAt(i, a.Low) && !v.heldDown(i), high && v.isAt(i, a.High)
		free = free || a.Nominal > a.Low && a.Nominal < a.High
	}
	switch {
	case free && low:
		return v.ends[group].Low
	case free && high:
		return v.ends[group].High
	}
	return ""
}
