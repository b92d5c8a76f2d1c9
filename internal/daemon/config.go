package daemon

import (
	"errors"
	"time"

	"stoker/boards"
	"stoker/internal/daemon/periodic"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/internal/service/panel"
	"stoker/internal/service/sparkplug"
	"stoker/internal/site"
	"stoker/internal/site/settings"
)

// Config is the whole of a site file: the site, and the tables that it leaves to the daemon and its services.
type Config struct {
	*site.Site

	MQTT      mqtt.Settings
	Sparkplug sparkplug.Settings
	Commands  command.Settings
	Panel     panel.Settings
	Emissions emissions.Settings

	Realtime periodic.Realtime
	Watchdog Watchdog
}

// Watchdog is the hardware watchdog of the gateway.
type Watchdog struct {
	Device  string // empty for none
	Timeout time.Duration
}

// Load reads a site file. Its error lists every mistake of every table.
func Load(path string) (*Config, error) { return WithModel("").Load(path) }

// WithModel reads sites with this model file in place of their own, unless it is "".
type WithModel string

// Load reads a site file.
func (m WithModel) Load(path string) (*Config, error) {
	return m.read(func(r site.Reader) (*site.Site, error) { return r.Load(path) })
}

// Builtin returns the configuration of a simulated plant.
func (m WithModel) Builtin(plant string) (*Config, error) {
	return m.read(func(r site.Reader) (*site.Site, error) { return r.Builtin(plant) })
}

// Parse reads the text of a site file, as site.Parse does.
func (m WithModel) Parse(name string, data []byte) (*Config, error) {
	return m.read(func(r site.Reader) (*site.Site, error) { return r.Parse(name, data) })
}

func (m WithModel) read(from func(site.Reader) (*site.Site, error)) (*Config, error) {
	c := &Config{}
	s, err := from(site.Reader{Services: c.readTables, ModelFile: string(m)})
	if err != nil {
		return nil, err
	}
	c.Site = s
	return c, nil
}

func (c *Config) readTables(root *settings.Table, f *furnace.Furnace) {
	c.MQTT = mqtt.ReadSettings(root.Table("mqtt"))
	c.Sparkplug = sparkplug.ReadSettings(root.Table("sparkplug"))
	c.Commands = command.ReadSettings(root.Table("commands"))
	c.Panel = panel.ReadSettings(root.Table("panel"))
	if f != nil {
		c.Emissions = emissions.ReadSettings(root.Table("emissions"), f)
	}

	// The default priority is below the kernel's interrupt threads, at 50, which the buses need.
	timing := root.Table("timing")
	c.Realtime.Priority = timing.IntOr("priority", 40, 0, 98)
	c.Realtime.LockMemory = timing.BoolOr("lock_memory", true)

	watchdog := root.Table("watchdog")
	c.Watchdog.Device = watchdog.StringOr("device", "")
	c.Watchdog.Timeout = watchdog.DurationOr("timeout", 15*time.Second, time.Second, 10*time.Minute)
	if f != nil && c.Watchdog.Device != "" && !isSimulated(root.StringOr("board", "")) { // a simulation's period depends on --speed
		asked := (c.Watchdog.Timeout + time.Second - 1).Truncate(time.Second) // as the device is given it
		if err := checkTimeout("it", asked, time.Duration(f.Period*float64(time.Second))); err != nil {
			watchdog.Mistake("timeout", err.Error())
		}
	}
}

func isSimulated(board string) bool { return board == boards.Sim || board == boards.Bench }

// CheckSecrets loads the passwords, certificates and tokens that the site names, as a run would.
func (c *Config) CheckSecrets() error {
	_, noToken := c.Panel.Token()
	return errors.Join(c.MQTT.Check(), c.Sparkplug.MQTT.Check(), noToken)
}
