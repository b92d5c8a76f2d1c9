package testbench

import "fmt"

// The kinds of a staged event.
const (
	ByOperator = "operator"
	ByFault    = "fault"
	ByScenario = "scenario"
)

// staged lists what a trial does to its plant and its controller until a time, each with a sentence as its Reason.
func staged(events []event, until int) (all []Event) {
	for _, e := range events {
		if e.at > until {
			break
		}
		told := Event{Time: e.at, Kind: ByOperator, Name: e.name}
		switch e.do {
		case scaleSetpoint:
			told.Reason = fmt.Sprintf("the setpoint of %s goes to %.3g%% in %d min", e.name, 100*e.value, e.over/minute)
		case setManual:
			told.Reason = fmt.Sprintf("%s is set to %.4g", e.name, e.value)
		case order:
			told.Reason = "asks for " + e.name
		case startFault:
			told.Kind, told.Name, told.Reason = ByFault, e.fault.Target, fmt.Sprintf("%s is %s", e.fault.Target, e.fault.Kind)
		case endFault:
			told.Kind, told.Name, told.Reason = ByFault, e.fault.Target, fmt.Sprintf("%s is no longer %s", e.fault.Target, e.fault.Kind)
		default:
			told.Kind, told.Reason = ByScenario, e.describe()
		}
		all = append(all, told)
	}
	return all
}

// describe tells what an event does to the plant and its PLC.
func (e event) describe() string {
	switch {
	case e.do == startFault:
		return fmt.Sprintf("fault %s begins", e.fault)
	case e.do == endFault:
		return fmt.Sprintf("fault %s ends", e.fault)
	case e.do == scaleSetpoint:
		return fmt.Sprintf("the PLC's %s setpoint goes to %.3g %% in %d min", e.name, 100*e.value, e.over/minute)
	case e.do == setManual:
		return fmt.Sprintf("the PLC is to hold %s at %.4g", e.name, e.value)
	case e.do == shiftMean && e.over > 0:
		return fmt.Sprintf("%s goes to %+.3g from its usual mean in %d min", e.name, e.value, e.over/minute)
	case e.do == shiftMean && e.value == 0:
		return e.name + " is back at its usual mean"
	case e.do == shiftMean:
		return fmt.Sprintf("%s is now %+.3g from its usual mean", e.name, e.value)
	case e.do == drawSteam:
		return fmt.Sprintf("the steam draw is now %.3g t/h", e.value)
	}
	return fmt.Sprintf("%s is now %.3g", e.name, e.value)
}
