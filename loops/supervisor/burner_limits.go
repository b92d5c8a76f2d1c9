package supervisor

// timeRelay lets a cycle pass for an on/off burner. While the plant drives, its switching counts.
func (v *Supervisor) timeRelay() {
	b := &v.burner
	if !b.onOff {
		return
	}
	b.relay.since += v.furnace.Period
	if !v.writing {
		b.relay.follow(v.now.Positions[b.index])
	}
}

// limitBurner holds the burner at its demand at least. An operator may ask for more.
func (v *Supervisor) limitBurner() {
	b := &v.burner
	switch {
	case b.absent():
		return
	case b.onOff:
		on := b.relay.allowed(b.calling || b.relay.means(v.resting[b.index]))
		v.atLeast(b.index, b.relay.value(on))
		v.atMost(b.index, b.relay.value(on))
	default:
		v.atLeast(b.index, b.demand/b.scale)
	}
	if v.actions&stopBurner != 0 {
		v.atMost(b.index, 0)
	}
}

// makeBurnerSafe amends the safe values. They put an on/off burner out at once,
// but do not light one before its time off is over.
func (v *Supervisor) makeBurnerSafe() {
	b := &v.burner
	if !b.absent() && (v.actions&stopBurner != 0 || b.onOff && !b.relay.allowed(true)) {
		v.commands[b.index] = v.furnace.Actuators[b.index].Low
	}
}
