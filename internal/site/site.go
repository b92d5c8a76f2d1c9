// Package site reads the site file: the one description of a line, its wiring
// and its tuning. Each part is read by the package that uses it.
package site

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/daemon/periodic"
	"stoker/internal/furnace"
	"stoker/internal/service/command"
	"stoker/internal/service/emissions"
	"stoker/internal/service/mqtt"
	"stoker/internal/service/panel"
	"stoker/internal/site/settings"
	"stoker/internal/store/recording"
)

// formatVersion is the newest version of the site file.
const formatVersion = 2

// Site is a site file without mistakes.
type Site struct {
	Line    string // the line's name, in topics and on screens
	Digest  string // of the file and the model files that it names
	Control cycle.Config
	Wiring  *boards.Wiring

	MQTT      mqtt.Settings
	Commands  command.Settings
	Panel     panel.Settings
	Emissions emissions.Settings
	Recording recording.Settings

	Realtime periodic.Realtime
	Watchdog Watchdog
	StateDir string // empty for the default
}

// Watchdog is the hardware watchdog of the gateway.
type Watchdog struct {
	Device  string // empty for none
	Timeout time.Duration
}

// Load reads a site file. Its error lists every mistake.
func Load(path string) (*Site, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the site file: %w", err)
	}
	s, err := Parse(path, data)
	if err != nil {
		return nil, err
	}
	for _, file := range slices.Concat([]*string{&s.StateDir, &s.Recording.Dir}, s.MQTT.Files(), s.Panel.Files()) {
		if *file != "" && !filepath.IsAbs(*file) {
			*file = filepath.Join(filepath.Dir(path), *file)
		}
	}
	return s, nil
}

// Builtin returns the site of a simulated plant.
func Builtin(plant string) (*Site, error) {
	text, err := boards.Template(plant, "sim", "")
	if err != nil {
		return nil, err
	}
	return Parse("built-in "+plant+" site", []byte(text))
}

var lineName = regexp.MustCompile(`^[\pL\pN][\pL\pN_.-]{0,63}$`)

// Parse reads the text of a site file; name is for messages, and model files are looked for beside it.
func Parse(name string, data []byte) (*Site, error) {
	file, err := settings.Parse(name, data)
	if err != nil {
		return nil, err
	}
	root := file.Root()
	if version := root.IntOr("version", 0, 0, 1<<20); version > formatVersion {
		root.Mistake("version", fmt.Sprintf("this file is for a newer stoker; this one reads version %d", formatVersion))
		root.Skip()
		return nil, file.Err()
	} else if version == 0 {
		root.Mistake("version", fmt.Sprintf("a site file starts with version = %d", formatVersion))
	}
	s := &Site{Line: root.StringOr("line", "line1")}
	if !lineName.MatchString(s.Line) {
		root.Mistake("line", "goes into MQTT topics, so it must be up to 64 letters, digits, dots, dashes and underscores")
	}
	s.readServices(root)
	digest := sha256.New()
	digest.Write(data)
	f := furnace.Read(root, func(file string) ([]byte, error) {
		if !filepath.IsAbs(file) {
			file = filepath.Join(filepath.Dir(name), file)
		}
		model, err := readModelFile(file)
		digest.Write(model)
		return model, err
	})
	if f == nil {
		root.Skip() // the furnace type decides what the other keys mean
		return nil, file.Err()
	}
	s.Digest = hex.EncodeToString(digest.Sum(nil)[:8])
	s.Control = cycle.ReadConfig(root, f)
	s.Emissions = emissions.ReadSettings(root.Table("emissions"), f)
	s.Wiring = boards.ReadWiring(root, channels(f))
	if err := file.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

// Run describes a run of the site on a backend, for its recording.
func (s *Site) Run(stoker string, backend hal.Backend) recording.Run {
	return s.Describe(stoker, backend.Inputs(), backend.Outputs())
}

// Describe is Run for a plant that is no backend, and has the named channels.
func (s *Site) Describe(stoker string, inputs, outputs []string) recording.Run {
	f := s.Control.Furnace
	return recording.Run{
		Stoker: stoker, Line: s.Line, Plant: f.Type, Site: s.Digest, Period: f.Period,
		Inputs: inputs, Outputs: outputs,
	}
}

// Period is the plant time of one cycle.
func (s *Site) Period() time.Duration {
	return time.Duration(s.Control.Furnace.Period * float64(time.Second))
}

// readModelFile refuses what could not be one, such as a device or a recording.
func readModelFile(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > 1<<20) {
		return nil, fmt.Errorf("%s is not a model file", path)
	}
	return os.ReadFile(path)
}

func (s *Site) readServices(root *settings.Table) {
	s.MQTT = mqtt.ReadSettings(root.Table("mqtt"))
	s.Commands = command.ReadSettings(root.Table("commands"))
	s.Panel = panel.ReadSettings(root.Table("panel"))
	s.Recording = recording.ReadSettings(root.Table("recording"))
	s.StateDir = root.Table("state").StringOr("dir", "")

	// The default priority is below the kernel's interrupt threads, at 50, which the buses need.
	timing := root.Table("timing")
	s.Realtime.Priority = timing.IntOr("priority", 40, 0, 98)
	s.Realtime.LockMemory = timing.BoolOr("lock_memory", true)

	watchdog := root.Table("watchdog")
	s.Watchdog.Device = watchdog.StringOr("device", "")
	s.Watchdog.Timeout = watchdog.DurationOr("timeout", 15*time.Second, time.Second, 10*time.Minute)
}

func channels(f *furnace.Furnace) boards.Channels {
	var ch boards.Channels
	for _, s := range f.Sensors {
		if s.Optional {
			ch.OptionalSensors = append(ch.OptionalSensors, s.Name)
		} else {
			ch.Sensors = append(ch.Sensors, s.Name)
		}
	}
	for _, a := range f.Actuators {
		ch.Actuators = append(ch.Actuators, a.Name)
	}
	for _, sp := range f.Setpoints {
		ch.Setpoints = append(ch.Setpoints, sp.Name)
	}
	return ch
}
