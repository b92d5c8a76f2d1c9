package modbusserver

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"stoker/boards"
	"stoker/hal/modbus"
	"stoker/internal/cycle"
	"stoker/internal/mbserver"
	"stoker/internal/site"
	"stoker/internal/testenv"
	"stoker/loops"
)

func controllerOf(t *testing.T, s *site.Site, err error) *cycle.Controller {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	inputs, outputs := s.Control.Furnace.Channels()
	c, err := cycle.New(s.Control, inputs, outputs)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// When this fails, add the newcomer to the end of its list in addresses.go.
func TestAllThatStokerReportsHasAnAddress(t *testing.T) {
	neverRaised := []string{"o2_unknown", "air_by_ratio", "sensor_lost", "sensor_drifted"}
	check := func(s *site.Site, err error) {
		c := controllerOf(t, s, err)
		items := NewStatus(c.Columns(), c.Alarms(), modbus.ABCD).items
		need := func(name string) {
			if !slices.ContainsFunc(items, func(it item) bool { return it.Name == name }) {
				t.Errorf("%s of a %s has no address", name, s.Control.Furnace.Type)
			}
		}
		for _, column := range c.Columns() {
			if column.Kind == cycle.Setpoint || column.Kind == cycle.Estimate || column.Kind == cycle.Soft {
				need(column.Name)
			}
		}
		for _, alarm := range c.Alarms() {
			if family, _, _ := strings.Cut(alarm.Name, "."); !slices.Contains(neverRaised, family) {
				need("alarm." + family)
			}
		}
		for _, name := range s.Control.Tuning.Strategies() {
			if !slices.Contains(strategies, name) {
				t.Errorf("the strategy %s has no code", name)
			}
		}
		for i, it := range items {
			if slices.ContainsFunc(items[:i], func(other item) bool { return other.Point.Overlaps(it.Point) }) {
				t.Errorf("%s shares its address", it.Name)
			}
		}
	}
	for _, plant := range boards.Plants() {
		check(site.Builtin(plant))
	}
	for _, name := range []string{"largest_grate", "sludge"} {
		check(site.Load(testenv.SiteFile(t, name)))
	}
	for _, mode := range loops.Modes() {
		if !slices.Contains(modes, mode.String()) {
			t.Errorf("the mode %v has no code", mode)
		}
	}
}

// The file has what was released. Lines may be added to it, and none changed.
func TestAddressesNeverShift(t *testing.T) {
	var lines []string
	list := func(kind string, names []string, place func(i int) string) {
		for i, name := range names {
			lines = append(lines, fmt.Sprintf("%s %s %s\n", kind, name, place(i)))
		}
	}
	code := func(i int) string { return fmt.Sprint(i + 1) }
	floatsFrom := func(at int) func(int) string {
		return func(i int) string { return fmt.Sprint(mbserver.StatusStart + at + 2*i) }
	}
	list("mode", modes, code)
	list("strategy", strategies, code)
	list("alarm", alarms, func(i int) string { return fmt.Sprint(mbserver.StatusStart+activeAt+i/16, " bit ", i%16) })
	list("setpoint", setpoints, floatsFrom(setpointsAt))
	list("target", setpoints, floatsFrom(targetsAt))
	list("estimate", estimates, floatsFrom(estimatesAt))
	list("balance", balances, floatsFrom(balancesAt))
	released, err := os.ReadFile("testdata/addresses.txt")
	if got := strings.Join(lines, ""); got != string(released) {
		t.Errorf("the addresses are not those of testdata/addresses.txt (%v):\n%s", err, got)
	}
}

func TestRegisters(t *testing.T) {
	s, err := site.Builtin("grate")
	c := controllerOf(t, s, err)
	r := c.NewRecord()
	r.Cycle, r.Mode, r.Strategy, r.Setpoints[s.Control.Furnace.Setpoint("o2")].Target = 65536+7, loops.Fallback, "mpc", 8
	for i, column := range c.Columns() {
		r.Values[i] = map[string]float64{"enable": 1, "o2_setpoint": 123.456, "lhv": 10, "unburnt": math.NaN(), "excess_air": 1e300}[column.Name]
	}
	for i, alarm := range c.Alarms() {
		r.Alarms[i].Active = alarm.Name == "sensor_bad.o2" || alarm.Name == "burner_on"
		r.Alarms[i].Unacknowledged = alarm.Name == "low_temp"
	}
	r.Override, r.Stations[1], r.Stations[2] = "the feed is blocked", cycle.Station{Manual: true, Target: 8}, cycle.Station{Target: 3, Bias: -10}
	registers := NewStatus(c.Columns(), c.Alarms(), modbus.CDAB).Registers(&r)
	for address, want := range map[int]string{
		9000: "0001 0004 0004 0007 0001 0000 0002 0002 0001",
		9020: "0000 0008 0001", 9040: "0040 0000 0000",
		9009: "0001 0001 0001", 9060: "0002 0000", 9400: "0000 7FC0 0000 4100 0000 7FC0", 9502: "0000 0000 0000 C120", 9512: "0000 7FC0",
		9102: "E979 42F6 0000 7FC0", 9152: "0000 4100",
		9210: "0000 4120 0000 7FC0", 9302: "0000 7FC0", 9398: "0000 7FC0",
	} {
		want = strings.ReplaceAll(want, " ", "")
		if got := fmt.Sprintf("%X", registers[2*(address-9000):][:len(want)/2]); got != want {
			t.Errorf("%d: got %s, want %s", address, got, want)
		}
	}
}
