package testbench

import "fmt"

// The kinds of a staged event.
const (
	ByOperator = "operator"
	ByFault    = "fault"
	ByScenario = "scenario"
)

// staged tells in words, as each one's Reason, what a trial does to its plant and its controller until a time.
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
