package opcua

import (
	"fmt"
	"strings"

	"github.com/gopcua/opcua/ua"

	"stoker/hal"
)

// status is a status code without the bits that only inform. One that is not good is an error.
type status ua.StatusCode

func statusOf(code ua.StatusCode) status { return status(code & 0xFFFF0000) }

func (s status) good() bool { return s>>30 == 0 }

// quality says what a reading with this status is worth. An uncertain one is not fit for control.
func (s status) quality() hal.Quality {
	switch ua.StatusCode(s) {
	case ua.StatusUncertainLastUsableValue, ua.StatusUncertainNoCommunicationLastUsableValue:
		return hal.Stale
	case ua.StatusUncertainEngineeringUnitsExceeded, ua.StatusBadOutOfRange:
		return hal.OutOfRange
	case ua.StatusBadWaitingForInitialData, ua.StatusUncertainInitialValue:
		return hal.Missing
	}
	if s.good() {
		return hal.Good
	}
	return hal.Fault
}

// Error gives the name that the server's manual uses, and what it means.
func (s status) Error() string {
	known, ok := ua.StatusCodes[ua.StatusCode(s)]
	if !ok {
		return fmt.Sprintf("status 0x%08X", uint32(s))
	}
	return fmt.Sprintf("%s (%s)", strings.TrimPrefix(known.Name, "Status"), strings.TrimSuffix(known.Text, "."))
}
