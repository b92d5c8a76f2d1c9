package console

import (
	"cmp"
	"fmt"
	"slices"

	"stoker/loops"
)

// SetAlarms describes the alarms of the records.
func (v *View) SetAlarms(alarms []loops.Alarm) { v.alarms = alarms }

// activeAlarms returns indices, the worst first and then those not yet acknowledged.
func (v *View) activeAlarms() []int {
	var fresh, acknowledged []int
	for i, state := range v.record.Alarms {
		if state.Active && state.Unacknowledged {
			fresh = append(fresh, i)
		} else if state.Active {
			acknowledged = append(acknowledged, i)
		}
	}
	active := append(fresh, acknowledged...)
	slices.SortStableFunc(active, func(a, b int) int { return cmp.Compare(v.alarms[b].Severity, v.alarms[a].Severity) })
	return active
}

func (v *View) alarmCount() line {
	if n := len(v.activeAlarms()); n > 0 {
		return labelled("Alarms", span{text: fmt.Sprintf("%d active (* not acknowledged)", n)})
	}
	return nil
}

// alarmList takes at most a sixth of the terminal's height.
func (v *View) alarmList(height int) []line {
	var lines []line
	for _, i := range v.activeAlarms() {
		alarm, mark := v.alarms[i], " "
		if v.record.Alarms[i].Unacknowledged {
			mark = "*"
		}
		style := [...]style{loops.Notice: normal, loops.Warning: abnormal, loops.Critical: critical}[alarm.Severity]
		lines = append(lines, line{{fmt.Sprintf("%s %-8s %s", mark, alarm.Severity, alarm.Text), style}})
	}
	if rows := max(2, height/6); len(lines) > rows {
		return append(lines[:rows-1], plain(fmt.Sprintf("  (%d more in a taller window)", len(lines)-rows+1)))
	}
	return lines
}
