// Package site reads the site file: the one description of a line, its wiring
// and its tuning. Each part is read by the package that uses it. The tables
// of the services are left to a [Reader], so that a site pulls in none of them.
package site

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"time"

	"stoker/boards"
	"stoker/hal"
	"stoker/internal/cycle"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/internal/store/bounded"
	"stoker/internal/store/recording"
)

// formatVersion is the newest version of the site file.
const formatVersion = 2

const largestModel = bounded.MiB

// Site is a site file without mistakes.
type Site struct {
	Line    string // the line's name, in topics and on screens
	Digest  string // of the file and the model files that it names
	Control cycle.Config
	Wiring  *boards.Wiring

	Recording recording.Settings
	StateDir  string // empty for the default

	// Model is what stoker tune has learnt of the furnace, or nil.
	Model *Model
	// NamedModel is the path of the model file that the site file names, in use or not; or "".
	NamedModel string
	// Assumed are the numbers in force that the file leaves out, by dotted key. A Model may change them.
	Assumed map[string]float64

	name string
	text []byte
	file *settings.File
}

// serviceTables are those that a Reader's Services must read.
var serviceTables = []string{"mqtt", "sparkplug", "commands", "panel", "emissions", "timing", "watchdog"}

// Reader reads site files.
type Reader struct {
	// Services reads the tables of the daemon and its services. f is nil if the file
	// does not say what furnace it is. Without Services, those tables go unchecked.
	Services func(root *settings.Table, f *furnace.Furnace)
	// ModelFile takes the place of the one that the site file names.
	ModelFile string

	numbers map[string]float64 // in place of any model file's, unless nil
}

// Load reads a site file, but for the services' tables. Its error lists every mistake.
func Load(path string) (*Site, error) { return Reader{}.Load(path) }

// Builtin returns the site of a simulated plant.
func Builtin(plant string) (*Site, error) { return Reader{}.Builtin(plant) }

// Parse is Load for the text of a file; name is for messages, and the paths in it start from its directory.
func Parse(name string, data []byte) (*Site, error) { return Reader{}.Parse(name, data) }

// Load reads a site file.
func (r Reader) Load(path string) (*Site, error) {
	data, err := readSiteFile(path)
	if err != nil {
		return nil, err
	}
	return r.Parse(path, data)
}

func readSiteFile(path string) ([]byte, error) {
	data, err := bounded.ReadFile(path, settings.LargestFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read the site file: %w", err)
	}
	return data, nil
}

// Builtin reads the site of a simulated plant.
func (r Reader) Builtin(plant string) (*Site, error) {
	text, err := boards.Template(plant, "sim", "")
	if err != nil {
		return nil, err
	}
	return r.Parse("built-in "+plant+" site", []byte(text))
}

var lineName = regexp.MustCompile(`^[\pL\pN][\pL\pN_.-]{0,63}$`)

// Parse reads the text of a site file.
func (r Reader) Parse(name string, data []byte) (*Site, error) {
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
	s := &Site{Line: root.StringOr("line", "line1"), Assumed: file.AssumedNumbers(), name: name, text: data, file: file}
	if !lineName.MatchString(s.Line) {
		root.Mistake("line", "goes into MQTT topics, so it must be up to 64 letters, digits, dots, dashes and underscores")
	}
	s.Recording = recording.ReadSettings(root.Table("recording"))
	s.StateDir = root.Table("state").File("dir")
	digest := sha256.New()
	digest.Write(data)
	open := func(path string) ([]byte, error) {
		model, err := bounded.ReadFile(path, largestModel)
		digest.Write(model)
		return model, err
	}
	modelFile, err := r.learn(s, file, open)
	if err != nil {
		return nil, err
	}
	f := furnace.Read(root, func(file string) ([]byte, error) { return open(settings.Beside(name, file)) })
	r.readServices(root, f)
	if f == nil {
		root.Skip() // the furnace type decides what the other keys mean
		return nil, file.Err()
	}
	s.Digest = hex.EncodeToString(digest.Sum(nil)[:8])
	s.Control = cycle.ReadConfig(root, f, s.Model.fingerprint())
	s.Wiring = boards.ReadWiring(root, channels(f))
	if err := cmp.Or(s.checkModel(modelFile), file.Err()); err != nil {
		return nil, err
	}
	return s, s.keepChecksApart()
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

func (r Reader) readServices(root *settings.Table, f *furnace.Furnace) {
	if r.Services != nil {
		r.Services(root, f)
		return
	}
	for _, name := range serviceTables {
		root.Table(name).Skip()
	}
}

func channels(f *furnace.Furnace) boards.Channels {
	ch := boards.Channels{SetpointRoles: map[string]string{}}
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
		ch.SetpointRoles[sp.Name] = sp.Role
	}
	return ch
}
