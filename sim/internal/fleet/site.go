package fleet

import (
	"fmt"
	"strconv"
	"strings"

	"stoker/internal/furnace"
)

// Site is the site file of a numbered furnace: all that a controller may know of it.
func Site(number int) string {
	f := Numbered(number).site
	var b strings.Builder
	fmt.Fprintf(&b, "version = 2\nline = \"%s%d\"\nplant = \"grate\"\nstart = \"auto\"\n", linePrefix, number)
	fmt.Fprintf(&b, "\n[design]\nthroughput = %s # t/h\nlhv = %s # MJ/kg\nfurnace_temp = %s # °C\n",
		plain(f.Design.Throughput), plain(f.Design.LHV), plain(f.Design.FurnaceTemp))

	b.WriteString("\n[setpoints]\n")
	for _, sp := range f.Setpoints {
		fmt.Fprintf(&b, "%s = { value = %s, min = %s, max = %s }\n", sp.Name, plain(sp.Value), plain(sp.Min), plain(sp.Max))
	}

	b.WriteString("\n[sensors]\n")
	for _, s := range f.Sensors {
		fmt.Fprintf(&b, "%s = { role = %q, unit = %q, min = %s, max = %s%s }\n", s.Name, s.Role, s.Unit, plain(s.Min), plain(s.Max), furtherKey(f, s))
	}

	b.WriteString("\n# Sections and zones in order, from the feeder to the ash.\n[actuators]\n")
	for _, a := range f.Actuators {
		fmt.Fprintf(&b, "%s = { role = %q, unit = %q, nominal = %s, low = %s, high = %s, rate = %s, safe = %s }\n",
			a.Name, a.Role, a.Unit, plain(a.Nominal), plain(a.Low), plain(a.High), plain(a.Rate), plain(a.Safe))
	}
	return b.String()
}

func furtherKey(f *furnace.Furnace, s furnace.Sensor) string {
	switch {
	case s.Role == furnace.BedPressure:
		return fmt.Sprintf(", air = %q", f.Actuators[s.Air].Name)
	case s.Role != furnace.O2:
		return ""
	case f.Plumbing.WetO2:
		return `, basis = "wet"`
	}
	return `, basis = "dry"`
}

// plain writes a number without an exponent.
func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

const linePrefix = "fleet"

// MaxNumber is the last furnace of the fleet.
const MaxNumber = 1_000_000

// NumberOf returns N for a line named fleetN with the sections and zones of that furnace, and else 1.
func NumberOf(line string, f *furnace.Furnace) int {
	digits, named := strings.CutPrefix(line, linePrefix)
	number, err := strconv.Atoi(digits)
	if !named || err != nil || number < 1 || number > MaxNumber {
		return 1
	}
	d := draw(number)
	if len(f.ActuatorsFor(furnace.GrateSection)) != len(d.sections) || len(f.ActuatorsFor(furnace.PrimaryAir)) != len(d.zones) {
		return 1
	}
	return number
}
