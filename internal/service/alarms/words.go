package alarms

import (
	"strconv"
	"strings"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/study/report"
)

// label leaves a plant's own name as it is, and puts any other into words.
func (l *Line) label(signal string) string {
	if f := l.Furnace; f.Version > 1 && (f.Sensor(signal) >= 0 || f.Actuator(signal) >= 0) {
		return signal
	}
	return report.Capital(furnace.Term(signal))
}

func amount(value float64, unit string) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
	return strings.TrimSpace(strconv.FormatFloat(rounded, 'f', -1, 64) + " " + unit)
}

var adaptationOrders = map[string]string{
	"on": "Learning switched on", "off": "Learning switched off", "undo": "The last change of the model undone", "forget": "All that was learnt forgotten",
}

// describe tells of a request that was carried out, and names its signal if it has one.
func (b *Board) describe(r cycle.Request) (text, signal string) {
	f := b.line.Furnace
	var setpoint furnace.Setpoint
	var actuator furnace.Actuator
	if i := f.Setpoint(r.Name); i >= 0 {
		setpoint = f.Setpoints[i]
	}
	if i := f.Actuator(r.Name); i >= 0 {
		actuator = f.Actuators[i]
	}
	loop, drive := b.line.label(setpoint.Name), b.line.label(actuator.Name)
	switch r.Action {
	case cycle.SetSetpoint:
		text = "Setpoint of " + loop + " set to " + amount(r.Value, setpoint.Unit)
		if r.Ramp > 0 {
			text += ", over " + amount(r.Ramp, "s")
		}
		return text, setpoint.Name
	case cycle.SetPlain:
		if r.Value != 0 {
			return "Loop of " + loop + " set to plain PI", setpoint.Name
		}
		return "Loop of " + loop + " decoupled", setpoint.Name
	case cycle.SetManual:
		return drive + " set to " + amount(r.Value, actuator.Unit), actuator.Name
	case cycle.ActuatorManual:
		return drive + " put in manual", actuator.Name
	case cycle.ActuatorAuto:
		return drive + " put back in auto", actuator.Name
	case cycle.SetBias:
		return "Bias of " + drive + " set to " + amount(r.Value, actuator.Unit), actuator.Name
	case cycle.SetMode:
		return report.Capital(r.Name) + " asked for", ""
	case cycle.SetStrategy:
		return "Strategy set to " + r.Name, ""
	case cycle.Reset:
		return "Reset", ""
	case cycle.Adaptation:
		return adaptationOrders[r.Name], ""
	case cycle.Acknowledge:
		if a := b.named(r.Name); a != nil {
			s := a.read(&b.line, &b.record)
			return "Acknowledged " + s.label + ": " + a.text, s.tag
		}
		return "Acknowledged all alarms", ""
	}
	return "A command was carried out", ""
}
