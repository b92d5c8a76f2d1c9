package daemon

import "stoker/internal/cycle"

// service is work that goes on beside the loop.
type service interface {
	// These two run on the cycle's goroutine, so they neither wait nor allocate.
	beforeCycle(in *cycle.Inputs) // sets the service's faults
	afterCycle(in *cycle.Inputs, record *cycle.Record)

	// The others run on one goroutine beside it.
	add(record *cycle.Record) // each in turn, some time after its cycle
	refresh()                 // a few times a second, after the records so far
	stop()                    // after the last cycle
}

// services lists how each one starts, after those that it uses. They stop in
// reverse. One that the run does not ask for returns nil.
var services = []func(*daemon) (service, error){
	startLog,
	startStatus,
	startMQTT,
	startSparkplug,
	startEmissions,
	startAlarms,
	startTrends,
	startGain,
	startPanel,
	startModbusServer,
	startRecording,
	startConsole,
}

// idle is embedded by a service, for the calls that it has no use for.
type idle struct{}

func (idle) beforeCycle(*cycle.Inputs)               {}
func (idle) afterCycle(*cycle.Inputs, *cycle.Record) {}
func (idle) add(*cycle.Record)                       {}
func (idle) refresh()                                {}
func (idle) stop()                                   {}
