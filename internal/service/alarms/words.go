package alarms

import (
	"slices"
	"strconv"
	"strings"

	"stoker/internal/cycle"
	"stoker/internal/furnace"
)

// terms are those of the panel's words.js, for the names that are stoker's own.
var terms = map[string]string{
	"o2": "O₂", "co": "CO", "nox": "NOx", "so2": "SO₂", "hcl": "HCl", "hf": "HF", "toc": "TOC", "nh3": "NH₃", "h2o": "H₂O", "recirc_o2": "Recirculated O₂",
	"bed_dp_1": "Bed Δp 1", "bed_dp_2": "Bed Δp 2", "unburnt": "Unburnt in ash", "top_recirc": "Top recirculation", "bed_recirc": "Bed recirculation",
	"grate": "Grate speed", "burnout_temp": "Burn-out temp", "fire_end": "End of the fire",
}

func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// label leaves a plant's own name as it is, and puts any other into words.
func (l *Line) label(signal string) string {
	if f := l.Furnace; f.Version > 1 && (f.Sensor(signal) >= 0 || f.Actuator(signal) >= 0) {
		return signal
	}
	if term, known := terms[signal]; known {
		return term
	}
	return capital(strings.ReplaceAll(signal, "_", " "))
}

// reason puts a mode's reason, which may be the text of a failsafe, into words.
func (b *Board) reason(text string) string {
	i := slices.IndexFunc(b.alarms, func(a alarm) bool { return a.Text == text })
	if i < 0 {
		return text
	}
	words := strings.Split(text, " ")
	for n, word := range words {
		if name := strings.TrimSuffix(word, ","); name == b.alarms[i].signal {
			words[n] = b.line.label(name) + word[len(name):]
		} else if strings.EqualFold(name, furnace.O2) {
			words[n] = terms[furnace.O2] + word[len(name):]
		}
	}
	return strings.Join(words, " ")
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
		return capital(r.Name) + " asked for", ""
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
