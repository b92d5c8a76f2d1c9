package e2e

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stoker/hal"
	"stoker/sim"
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeSite(t *testing.T, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "site.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// grateSite is a version 1 site of the built-in grate, without wiring or services.
func grateSite(t *testing.T, board string) string {
	return fmt.Sprintf("version = 1\nplant = 'grate'\nboard = %q\nstart = 'auto'\n%s", board, readFile(t, "../testdata/grate_tables.toml"))
}

// rigWiring follows the manual's register map. bus is the keys of the port, and elsewhere those of sensors that are not on the rig.
func rigWiring(p *sim.Plant, bus string, elsewhere map[string]string) string {
	onPLC := func(table string, address int) string {
		return fmt.Sprintf("{ device = 'plc', %s = %d }", table, address)
	}
	var inputs, outputs strings.Builder
	for i, s := range p.Sensors() {
		fmt.Fprintln(&inputs, s.Name, "=", cmp.Or(elsewhere[s.Name], onPLC("input_register", 2*i)))
	}
	for i, a := range p.Actuators() {
		fmt.Fprintln(&inputs, hal.Position(a.Name), "=", onPLC("input_register", 100+2*i))
		fmt.Fprintln(&outputs, a.Name, "=", onPLC("holding_register", 2*i))
	}
	return fmt.Sprintf(`
[buses.field]
%s

[devices.plc]
driver = "modbus"
bus = "field"
unit = 1
format = "float32"
order = "ABCD"

[inputs]
%senable = { device = "plc", discrete_input = 0 }

[outputs]
%sheartbeat = { device = "plc", holding_register = 100, format = "uint16" }
`, bus, &inputs, &outputs)
}
