package site

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tuned is a site with its model file, as a release wrote them.
const tuned = "testdata/v2/tuned_grate.toml"

// editTuned reads copies of both, in which a text is replaced.
func editTuned(t *testing.T, old, new string) (*Site, error) {
	dir := t.TempDir()
	for _, name := range []string{"tuned_grate.toml", "tuned_grate.json"} {
		text, err := os.ReadFile(filepath.Join(filepath.Dir(tuned), name))
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), []byte(strings.Replace(string(text), old, new, 1)), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, filepath.Base(tuned)))
}

func TestAModelChangesWhatIsAssumedAndNothingElse(t *testing.T) {
	s, err := Load(tuned)
	plain, errPlain := Reader{ModelFile: NoModel}.Load(tuned)
	given, errGiven := editTuned(t, `basis =`, `lag = 33, basis =`)
	if err != nil || errPlain != nil || errGiven != nil {
		t.Fatal(err, errPlain, errGiven)
	}
	lag := func(s *Site) float64 {
		return s.Control.Furnace.Lumped.Sensors[s.Control.Furnace.Lumped.Sensor("o2")].Lag
	}
	if lag(s) != s.Model.Settings["sensors.o2.lag"] || lag(s) == lag(plain) || lag(given) != 33 {
		t.Errorf("O2's lag is %g with the model, %g without, and %g where the file gives 33", lag(s), lag(plain), lag(given))
	}
	if s.Digest == plain.Digest || !s.Control.Adapt || plain.Control.Adapt {
		t.Error("a model must change the digest, and switch adaptation on")
	}
	f, page := s.Control.Furnace, plain.Control.Furnace
	if o2 := f.Sensor("o2"); f.Lumped.Thermal != page.Lumped.Thermal || f.Sensors[o2].Lag != page.Sensors[o2].Lag ||
		f.Lumped.ProbedDepth(0.5, f.Lumped.Nominal()) != page.Lumped.ProbedDepth(0.5, f.Lumped.Nominal()) {
		t.Error("the model has changed what the checks rely on")
	}
}

func TestAModelThatDoesNotFitIsRefused(t *testing.T) {
	const settings = `"settings": {`
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, "for a newer stoker"},
		{`"stoker furnace model"`, `"other"`, "not a model file"},
		{settings, settings + `,`, "not a model file"},
		{settings, settings + `"protection.legal_temp": 500,`, "may not set protection.legal_temp"},
		{settings, settings + `"sensors.o2.jump": 9,`, "may not set sensors.o2.jump"},
		{settings, settings + `"model.bed.colour": 1,`, "no setting model.bed.colour"},
		{settings, settings + `"model.boiler.exit_temp": -5,`, "exit_temp"},
		{"\nram = ", "\npusher = ", "learnt without pusher"},
		{`tuned_grate.json`, `gone.json`, "cannot read the model file"},
	} {
		if _, err := editTuned(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: %v", c[1], err)
		}
	}
}
