package boards

import (
	"maps"
	"slices"

	"stoker/internal/site/settings"
)

// device is one [devices.NAME] table.
type device interface {
	// connect reads the keys of a wire that ends on the device.
	connect(r *reader, t *settings.Table, w *wire)
}

// drivers reads a device's table, by the name of its driver.
var drivers = map[string]func(r *reader, t *settings.Table, name string) device{
	"modbus":        readModbusUnit,
	"modbus_server": readModbusServer,
	"opcua":         readOPCUADevice,
	"max31856":      readMAX31856,
	"max31855":      readMAX31855,
	"hsc":           readHSC,
	"ads1115":       readADS1115,
}

func (r *reader) readDevices(devices *settings.Table) {
	r.deviceNames = devices.Keys()
	for _, name := range r.deviceNames {
		t := devices.Table(name)
		driver := t.Choice("driver", slices.Sorted(maps.Keys(drivers))...)
		if !t.OK() {
			t.Skip() // the driver decides what the other keys mean
			continue
		}
		if d := drivers[driver](r, t, name); t.OK() {
			r.devices[name] = d
		}
	}
}
