package boards

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"stoker/hal"
)

// withValidity gives the signal of testSite whose keys end in last a validity bit.
func withValidity(site, last, bit string) string {
	return strings.Replace(site, last+" }", last+", valid = "+bit+" }", 1)
}

const (
	o2Keys     = `order = "CDAB"`
	tc1Keys    = `{ device = "tc1"`
	tc2Keys    = `offset = -10`
	enableKeys = `gpio = "GPIO22"`
)

func TestEachSlipInAValidityBitIsOneMistake(t *testing.T) {
	site := withValidity(testSite, tc2Keys, `{ gpio = "GPIO25" }`)
	for _, c := range []struct{ signal, bit, want string }{
		{o2Keys, `true`, "f:12: inputs.o2.valid: true is not a table"},
		{o2Keys, `{ bit = 0 }`, "inputs.o2.valid: needs exactly one address"},
		{o2Keys, `{ input_register = 9, bit = 16 }`, "inputs.o2.valid.bit: 16 is too high"},
		{o2Keys, `{ input_register = 9, invert = true }`, "say which one of the register"},
		{o2Keys, `{ input_register = 1, bit = 0 }`, "overlaps inputs.o2"},
		{o2Keys, `{ coil = 0, holdoff = "5s" }`, `did you mean "hold_off"`},
		{o2Keys, `{ coil = 0, hold_off = 5 }`, "is not a duration"},
		{o2Keys, `{ coil = 0, valid = { coil = 1 } }`, "inputs.o2.valid.valid: unknown key"},
		{o2Keys, `{ device = "plk", coil = 0 }`, `inputs.o2.valid.device: "plk" is unknown`},
		{tc1Keys, `{ coil = 0 }`, "inputs.temp[1].valid.device: tc1 only measures"},
		{tc1Keys, `{ gpio = "GPIO25", invert = true }`, "with another pull"},
		{enableKeys, `{ coil = 0 }`, "inputs.enable.valid.device: missing"},
		{enableKeys, `{ gpio = "GPIO22" }`, "already used by inputs.enable"},
		{o2Keys, `{ gpio = "GPIO24" }`, "already used by inputs.o2.valid"},
		{`on_above = 5`, `{ coil = 0 }`, "outputs.burner.valid: unknown key"},
	} {
		_, err := read(withValidity(site, c.signal, c.bit), testChannels)
		if err == nil || strings.Contains(err.Error(), "\n") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s:\n got %v\nwant %s", c.bit, err, c.want)
		}
	}
}

func TestValidityBitsInAProbeAndInARun(t *testing.T) {
	_, served := servePLC(t)
	site := strings.Replace(testSite, `"/dev/ttyAMA0"`, `"`+served.buses[0].(*modbusPort).config.Address+`"`+"\ntimeout = '10s'", 1)
	for _, c := range []struct{ signal, bit, cause string }{
		{o2Keys, `{ input_register = 2, bit = 3 }`, ""},
		{o2Keys, `{ input_register = 2, bit = 3, invert = true }`, "its validity bit, plc input_register 2 bit 3, says that the reading of 123.456 is invalid"},
		{o2Keys, `{ holding_register = 9, bit = 0, invert = true }`, ""}, // read ahead of the value
		{o2Keys, `{ holding_register = 9, format = "uint16" }`, "plc holding_register 9, says"},
		{o2Keys, `{ coil = 1 }`, ""},
		{o2Keys, `{ coil = 2 }`, "plc coil 2, says"},
		{o2Keys, `{ discrete_input = 0, invert = true }`, "plc discrete_input 0, cannot be read"},
		{o2Keys, `{ gpio = "GPIO25" }`, "GPIO25, says"},
		{tc1Keys, `{ device = "plc", coil = 1 }`, ""},
		{tc1Keys, `{ device = "plc", coil = 1, invert = true }`, "plc coil 1, says"},
	} {
		w := mustRead(t, withValidity(site, c.signal, c.bit), testChannels)
		if !slices.Equal(w.Inputs(), served.Inputs()) {
			t.Fatalf("the bit shows among the inputs: %v", w.Inputs())
		}
		i, want := slices.Index([]string{o2Keys, tc1Keys}, c.signal), hal.Good
		if c.cause != "" {
			want = hal.Fault
		}
		h := newFakeBoard()
		h.pins["GPIO25"], h.Period = &pin{}, 20*time.Millisecond
		findings, err := Probe(t.Context(), w, h.Options)
		if f := findings[i]; err != nil || f.Reading.Quality != want || !strings.Contains(fmt.Sprint(f.Cause), c.cause) {
			t.Errorf("%s: the probe finds %+v, %v", c.bit, f, err)
		}
		b, err := Open(w, h.Options)
		if err != nil {
			t.Fatal(err)
		}
		await(t.Context(), time.Minute, func() bool { return readings(b)[i].Quality != hal.Missing })
		if r := readings(b)[i]; r.Quality != want || want == hal.Good && r.Value != findings[i].Reading.Value {
			t.Errorf("%s: a run reads %+v", c.bit, r)
		}
		b.Close()
	}
}

func TestInstrumentsShareABitAndKeepTheirOwnHoldOff(t *testing.T) {
	shared := `{ device = "plc", coil = 1 }`
	mustRead(t, withValidity(withValidity(testSite, tc1Keys, shared), tc2Keys, shared), testChannels)

	synctest.Test(t, func(t *testing.T) {
		site := withValidity(testSite, tc1Keys, `{ gpio = "GPIO25", invert = true }`)
		site = withValidity(site, tc2Keys, `{ gpio = "GPIO25", invert = true, hold_off = "30s" }`)
		h, calibrating := newFakeBoard(), &pin{}
		h.pins["GPIO25"] = calibrating
		b, err := Open(withoutModbus(t, site), h.Options)
		if err != nil {
			t.Fatal(err)
		}
		defer b.Close()
		for _, step := range []struct {
			calibrating   bool
			wait          time.Duration
			first, second hal.Quality
		}{
			{false, time.Second, hal.Good, hal.Good},
			{true, time.Second, hal.Fault, hal.Fault},
			{false, time.Second, hal.Good, hal.Fault},
			{false, 28 * time.Second, hal.Good, hal.Fault},
			{false, 2 * time.Second, hal.Good, hal.Good},
		} {
			calibrating.high.Store(step.calibrating)
			time.Sleep(step.wait)
			if r := readings(b); r[0].Quality != step.first || r[1].Quality != step.second || r[2].Quality != hal.Good {
				t.Errorf("%+v: %v", step, r)
			}
		}
	})
}
