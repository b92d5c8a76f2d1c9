package lumping

import (
	"math"
	"math/rand/v2"
	"testing"

	"stoker/hal"
	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops"
)

func grate(t *testing.T, tables string) *furnace.Furnace {
	t.Helper()
	page, err := furnace.Page("grate", furnace.Sketch{Throughput: 20, Feeders: 2})
	if err != nil {
		t.Fatal(err)
	}
	file, err := settings.Parse("site.toml", []byte("version = 2\nplant = \"grate\"\n"+page+tables))
	if err != nil {
		t.Fatal(err)
	}
	f := furnace.Read(file.Root(), nil)
	if f == nil {
		t.Fatal(file.Err())
	}
	return f
}

// watch shows the sensors a furnace whose first probe has a known law, while the air swings.
func watch(s *Sensors, seconds int, inShadow bool, usual, exponent, steamNoise float64) {
	f, random := s.site, rand.New(rand.NewPCG(1, 2))
	readings, positions := make([]hal.Reading, len(f.Sensors)), f.Nominal()
	zone := f.Actuator("air_1")
	for second := range seconds {
		blow := 1.1 + 0.1*math.Sin(float64(second)/20)
		positions[zone] = blow * f.Actuators[zone].Nominal
		readings[f.Sensor("dp_1")] = hal.Reading{Value: usual*math.Pow(blow, exponent) + 10*random.NormFloat64(), Quality: hal.Good}
		readings[f.Sensor("steam")] = hal.Reading{Value: 65 + 3*math.Sin(float64(second)/50) + steamNoise*random.NormFloat64(), Quality: hal.Good}
		s.Step(readings, positions, inShadow)
	}
}

func learnt(t *testing.T, s *Sensors, sensor string) Constants {
	t.Helper()
	for _, c := range s.Learnt(nil) {
		if c.Sensor == sensor {
			return c
		}
	}
	t.Fatalf("nothing is learnt of %s", sensor)
	return Constants{}
}

func TestNoiseAndAProbesLawAreLearntInShadowAlone(t *testing.T) {
	s := NewSensors(grate(t, ""))
	watch(s, 3600, true, 900, 1.4, 0.8)
	for range 2 {
		probe, steam := learnt(t, s, "dp_1"), learnt(t, s, "steam")
		if math.Abs(probe.Usual-900) > 9 || math.Abs(probe.Exponent-1.4) > 0.03 || math.Abs(steam.Noise-0.8) > 0.04 {
			t.Errorf("learnt %+v and %+v", probe, steam)
		}
		watch(s, 3600, false, 1080, 1.4, 0.1)
	}
	if front := s.Readings[s.site.Lumped.Sensor("bed_front")]; math.Abs(front.Value-1.2) > 0.04 {
		t.Errorf("a fifth more resistance reads as %+v", front)
	}
	if middle := s.Readings[s.site.Lumped.Sensor("bed_middle")]; middle.Quality == hal.Good {
		t.Errorf("a probe that never answered reads as %+v", middle)
	}
}

func TestGivenConstantsAreKept(t *testing.T) {
	f := grate(t, "")
	f.Sensors[f.Sensor("dp_1")].Usual, f.Sensors[f.Sensor("dp_1")].Exponent = 600, 1.4
	s := NewSensors(f)
	watch(s, 900, true, 900, 1.4, 0.2)
	if front := s.Readings[f.Lumped.Sensor("bed_front")].Value; math.Abs(front-1.5) > 0.05 {
		t.Errorf("900 Pa against a given 600 reads as %g", front)
	}
}

func TestAProbeIsLearntAfreshOnceItsZonesNominalAirHasChanged(t *testing.T) {
	old := NewSensors(grate(t, ""))
	watch(old, 900, true, 900, 1.4, 0.2)
	f := grate(t, "")
	f.Actuators[f.Actuator("air_1")].Nominal *= 1.2
	s := NewSensors(f)
	s.Resume(old.Learnt(nil))
	if s.Ready() || !math.IsNaN(s.levels[f.Sensor("dp_1")].usual()) {
		t.Errorf("it goes on with %+v", s.Learnt(nil))
	}
}

// feeding asks for a share of the nominal feed.
type feeding struct{ share, nominal float64 }

func (*feeding) TakeOver(*loops.Inputs)                     {}
func (*feeding) State(*checkpoint.Codec)                    {}
func (f *feeding) Step(_ *loops.Inputs, commands []float64) { commands[0] = f.share * f.nominal }

func TestMembersShareACommandAndMakeUpForEachOther(t *testing.T) {
	f := grate(t, "")
	inner := &feeding{1, f.Lumped.Actuators[0].Nominal}
	s, in, commands := NewStrategy(inner, f, NewSensors(f)), loops.NewInputs(f, nil), f.Nominal()
	for i, a := range f.Actuators {
		in.Low[i], in.High[i] = a.Low, a.High
	}
	expect := func(when string, cycles int, first, second float64) {
		t.Helper()
		for range cycles {
			s.Step(&in, commands)
		}
		if math.Abs(commands[0]-first) > 0.1 || math.Abs(commands[1]-second) > 0.1 {
			t.Errorf("%s the rams get %g and %g, not %g and %g", when, commands[0], commands[1], first, second)
		}
	}
	in.Last[0], in.Last[1] = 30, 70
	s.TakeOver(&in)
	expect("at the transfer", 1, 30, 70)
	expect("later", 3600, 50, 50)
	inner.share = 1.2
	expect("at a fifth more", 1, 60, 60)
	in.High[0] = 35
	expect("with the first held back", 1, 35, 85)
	in.High[1] = 80
	expect("with both", 1, 35, 80)
}
