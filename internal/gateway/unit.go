package gateway

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"stoker/loops/supervisor"
)

// unit is what systemd knows of a service.
type unit struct {
	state  string // active, activating, failed and so on
	pid    string // "0" without a main process
	status string // stoker's own line: "mode: reason"

	// cycling is the time from the first cycle of this process to its latest.
	// stoker reports ready, and feeds systemd's watchdog, only for completed cycles.
	cycling time.Duration
}

func (g *Gateway) unit(name string) (unit, error) {
	output, err := g.Run("systemctl", "show", name, "--property=ActiveState,MainPID,StatusText,ActiveEnterTimestampMonotonic,WatchdogTimestampMonotonic")
	if err != nil {
		return unit{}, fmt.Errorf("cannot ask systemd about %s: %w: %s", name, err, output)
	}
	values := map[string]string{}
	for line := range strings.SplitSeq(output, "\n") {
		key, value, _ := strings.Cut(line, "=")
		values[key] = value
	}
	u := unit{state: values["ActiveState"], pid: values["MainPID"], status: values["StatusText"]}
	first, _ := strconv.ParseInt(values["ActiveEnterTimestampMonotonic"], 10, 64)
	latest, _ := strconv.ParseInt(values["WatchdogTimestampMonotonic"], 10, 64)
	if u.state == "active" && latest > first {
		u.cycling = time.Duration(latest-first) * time.Microsecond
	}
	return u, nil
}

// inControl is true of every running stoker but one that says that it is in shadow.
func (u unit) inControl() bool {
	return u.pid != "0" && !strings.HasPrefix(u.status, supervisor.Shadow.String()+":")
}

func (u unit) String() string {
	if u.state == "active" && u.status != "" {
		return "in " + strings.TrimSuffix(strings.TrimSpace(u.status), ":")
	}
	switch u.state {
	case "active", "activating":
		return "starting"
	case "failed":
		return "stopped by a failure"
	}
	return "stopped"
}
