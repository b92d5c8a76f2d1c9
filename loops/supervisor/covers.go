package supervisor

// One cause raises one alarm. These tell when a failsafe is the consequence of another.

func byNoInputs(v *Supervisor, _ *guard) bool { return v.blind() }

// byAnotherSensorAlarm is for a sensor that has been contradicted, or whose loss blocks the feed.
func byAnotherSensorAlarm(v *Supervisor, g *guard) bool {
	blocksFeed := g.signal == v.temp.sensor || g.signal == v.bedTemp.sensor
	return v.diagnostics.Findings[g.signal].Contradicted || blocksFeed && v.lost(g.signal)
}

// byLackOfFuel is for the alarms of the burner, the bed and the burn-out, which follow a lack of fuel for some time.
func byLackOfFuel(v *Supervisor, _ *guard) bool {
	return v.blind() || v.overrides.sinceHeld < 1.5*v.recoveryTime()
}

// byAnyUpset is for what any trouble with the fuel, the air or an actuator would bring about.
func byAnyUpset(v *Supervisor, g *guard) bool {
	for i := range v.guards {
		other := &v.guards[i]
		if other.explains && other.acting || other.failsafe == g.failsafe && v.states[i].Active {
			return true
		}
	}
	return byLackOfFuel(v, g)
}

// byAHandOver lasts while the alarm that says why the strategy was relieved is active.
func byAHandOver(v *Supervisor, _ *guard) bool { return v.causesOfHandOver() > 0 }
