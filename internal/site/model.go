package site

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

const (
	modelFormat  = "stoker furnace model"
	modelVersion = 1
)

// NoModel in place of a model file's name leaves a site without one.
const NoModel = "none"

// Model is what stoker tune has learnt of a furnace: numbers that take the place of assumed ones.
// What the site file itself gives always holds.
type Model struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Plant   string `json:"plant"`
	Line    string `json:"line"`
	// Design is the design point that the numbers belong to, by the name of each setpoint and actuator.
	Design   map[string]float64 `json:"design"`
	Source   string             `json:"source"` // of the data
	Hours    float64            `json:"hours"`
	From     time.Time          `json:"from,omitzero"` // of the data, if they have dates
	To       time.Time          `json:"to,omitzero"`
	Settings map[string]float64 `json:"settings"` // by dotted key of the site file
}

// learnable matches the keys that a model file may set. The protection and the sensors' checks are not among them.
var learnable = regexp.MustCompile(`^(model|lqr|mpc|decoupling)\.|^sensors\..*\.(lag|delay|usual|exponent)$`)

// NewModel returns a model of the site's furnace, with these settings.
func (s *Site) NewModel(numbers map[string]float64) *Model {
	f := s.Control.Furnace
	return &Model{Format: modelFormat, Version: modelVersion, Plant: f.Type, Line: s.Line, Design: designPoint(f), Settings: numbers}
}

func designPoint(f *furnace.Furnace) map[string]float64 {
	point := map[string]float64{}
	for _, a := range f.Actuators {
		point[a.Name] = a.Nominal
	}
	if i := f.SetpointFor(furnace.Steam); i >= 0 {
		point[f.Setpoints[i].Name] = f.Setpoints[i].Nominal
	}
	return point
}

// Text is the model file.
func (m *Model) Text() []byte {
	text, _ := json.MarshalIndent(m, "", "  ") // its numbers have been read as settings, so they are finite
	return append(text, '\n')
}

// fingerprint is "" for no model, and for one that changes nothing.
func (m *Model) fingerprint() string {
	if m == nil || len(m.Settings) == 0 {
		return ""
	}
	sum := sha256.Sum256(fmt.Append(nil, m.Settings)) // in the order of the keys
	return hex.EncodeToString(sum[:8])
}

// With reads the site again, with some numbers in place of those that it assumes, and of any model file's.
func (s *Site) With(numbers map[string]float64) (*Site, error) {
	if numbers == nil {
		numbers = map[string]float64{}
	}
	return Reader{numbers: numbers}.Parse(s.name, s.text)
}

// Gives reports whether the site file itself gives a dotted key.
func (s *Site) Gives(key string) bool {
	list, _, _ := strings.Cut(key, "[")
	return s.file.Given(list)
}

// keepChecksApart leaves the sensors' cross-checks and the supervisor with the assumed balances, so that no model can weaken them.
func (s *Site) keepChecksApart() error {
	if s.Model == nil {
		return nil
	}
	page, err := s.With(nil)
	if err == nil {
		s.Control.Furnace.CheckAs(page.Control.Furnace)
	}
	return err
}

// learn gives the site and its file the model, if there is one, and returns the name of that.
func (r Reader) learn(s *Site, file *settings.File, open func(path string) ([]byte, error)) (path string, err error) {
	root := file.Root()
	if table := root.Given("model"); table != nil {
		path = table.File("file")
		s.NamedModel = path
	}
	if path = cmp.Or(r.ModelFile, path); path == "" || path == NoModel || r.numbers != nil {
		file.Learn(r.numbers)
		return "", nil
	}
	data, err := open(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the model file: %w", err)
	}
	if s.Model, err = parseModel(data); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	switch plant := root.StringOr("plant", s.Model.Plant); {
	case root.IntOr("version", 2, 0, 1<<20) < 2:
		return "", fmt.Errorf("%s: a model from stoker tune needs a site file of version 2, and %s is of version 1", path, s.name)
	case plant != s.Model.Plant:
		return "", fmt.Errorf("%s is a model of a %s, and %s describes a %s", path, s.Model.Plant, s.name, plant)
	}
	file.Learn(s.Model.Settings)
	return path, nil
}

func parseModel(data []byte) (*Model, error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	var head struct {
		Format  string
		Version int
	}
	switch err := json.Unmarshal(data, &head); {
	case err != nil:
		return nil, fmt.Errorf("not a model file from stoker tune: %w", err)
	case head.Format != modelFormat || head.Version < 1:
		return nil, errors.New("not a model file from stoker tune; one from stoker ident belongs under model.identified")
	case head.Version > modelVersion:
		return nil, fmt.Errorf("this model is for a newer stoker; this one reads version %d", modelVersion)
	}
	m := new(Model)
	if err := json.Unmarshal(data, m); err != nil {
		return nil, fmt.Errorf("the model file is damaged: %w", err)
	}
	for key := range m.Settings {
		if !learnable.MatchString(key) {
			return nil, fmt.Errorf("a model file may not set %s", key)
		}
	}
	return m, nil
}

// checkModel refuses a model that was learnt for other signals, or about another design point.
func (s *Site) checkModel(path string) error {
	const sameDesign = 0.05
	if s.Model == nil || !s.file.Root().Table("actuators").OK() {
		return nil
	}
	misfit := func(how string) error {
		return fmt.Errorf("%s does not fit %s: %s; run stoker tune again", path, s.name, how)
	}
	f := s.Control.Furnace
	if f.Identified() {
		return fmt.Errorf("%s: model.identified replaces the physics that %s corrects: use one or the other", s.name, path)
	}
	now := designPoint(f)
	for _, name := range slices.Sorted(maps.Keys(now)) {
		switch then, known := s.Model.Design[name]; {
		case !known:
			return misfit("it was learnt without " + name)
		case now[name] < then*(1-sameDesign) || now[name] > then*(1+sameDesign):
			return misfit(fmt.Sprintf("it was learnt with a nominal %s of %g, and that is now %g", name, then, now[name]))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(s.Model.Settings)) {
		if _, assumed := s.Assumed[key]; !assumed && !s.Gives(key) {
			return misfit("the site has no setting " + key)
		}
	}
	return nil
}
