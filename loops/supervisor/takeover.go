package supervisor

// noFeed is the share of nominal under which the feeders count as stopped.
const noFeed = 0.05

// takeoverInhibit says why stoker must not take the furnace over from the plant now, or is "".
func (v *Supervisor) takeoverInhibit() string {
	for i := range v.furnace.Actuators {
		if v.diagnostics.PositionLost[i] {
			return "an actuator's position cannot be read, so taking over could bump it"
		}
	}
	switch {
	case v.blind():
		return "no sensor of the furnace can be read"
	case v.cold():
		return "the furnace is cold, and start-up belongs to the plant"
	case v.beyondRecovery():
		return "stoker could not bring the fire back"
	}
	// A block of the feed takes nothing away if that has stopped, or if the plant itself forbids it.
	abrupt := cutFuel
	if v.fuelShare() > noFeed && !v.diagnostics.FeedStop {
		abrupt |= blockFeed
	}
	for i := range v.guards {
		if g := &v.guards[i]; g.action&abrupt != 0 && (g.acting || g.caused) {
			return g.text
		}
	}
	return ""
}

// beyondRecovery reports whether the feed must stay blocked with nothing to bring the heat back.
// A burner above a fluidized bed does not warm that. A grate's bed may yet burn up by itself.
func (v *Supervisor) beyondRecovery() bool {
	const smouldering = 600.0 // s
	hasBurner := !v.burner.absent() && !v.diagnostics.BurnerUnavailable
	if bed := v.protection.bed; bed != nil && v.lowest(v.bedTemp) < bed.minTemp {
		return !hasBurner || v.furnace.Plumbing.BurnerAir == 0
	}
	return !hasBurner && v.lowest(v.temp) < v.protection.legalTemp && v.overrides.blocked > smouldering
}

// recoveryTime is how long a fire takes to get over a lack of fuel, in s. On a grate, the gap in the bed must first reach it.
func (v *Supervisor) recoveryTime() float64 {
	if v.furnace.WasteCoolsFirst {
		return 1800
	}
	return 480
}

// recovering reports whether the furnace is too far from its design point for a strategy that was designed there.
func (v *Supervisor) recovering() bool { return v.overrides.recovery > 0 }

// noteLackOfFuel is for a takeover: the plant may have left the fire as short as a block of the feed would.
func (v *Supervisor) noteLackOfFuel() {
	const lacking = 0.5 // of the feed that the load needs
	load := 1.0
	if i := v.steamSetpoint; i >= 0 {
		load = v.now.Setpoints[i].Target / v.furnace.Setpoints[i].Nominal
	}
	if min(v.fuelShare(), v.overrides.meanFuel) < lacking*load {
		v.overrides.recovery, v.overrides.sinceHeld = v.recoveryTime(), 0
	}
}
