package supervisor

// Severity says how soon an operator must act on an alarm.
type Severity uint8

// The severities.
const (
	Notice   Severity = iota // for information
	Warning                  // control is impaired
	Critical                 // the furnace or its permit is at stake
)

func (s Severity) String() string { return [...]string{"notice", "warning", "critical"}[s] }

// Alarm describes one alarm of a site.
type Alarm struct {
	Name     string // such as low_temp or sensor_lost.o2
	Severity Severity
	Text     string
}

// AlarmState is where an alarm stands.
type AlarmState struct {
	Active         bool
	Unacknowledged bool // raised since the last acknowledgement, even if over by now
}
