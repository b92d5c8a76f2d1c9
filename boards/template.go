package boards

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"stoker/hal"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

//go:embed templates
var templates embed.FS

// The register map of the bench rig. A value takes two registers.
const (
	firstPositionRegister = 100
	heartbeatRegister     = 100
)

// Plants lists the furnace types for which there is a template.
func Plants() []string {
	files, _ := fs.Glob(templates, "templates/plants/*.toml") // fails only on a malformed pattern
	for i, file := range files {
		files[i] = strings.TrimSuffix(path.Base(file), ".toml")
	}
	return files
}

// Template returns a commented site file for a plant on a board. The device
// is the Modbus port, tcp://HOST:PORT or a serial path; empty means the board's own.
func Template(plant, board, device string) (string, error) {
	if !slices.Contains(Plants(), plant) {
		return "", fmt.Errorf("unknown plant %q (allowed: %s)", plant, strings.Join(Plants(), ", "))
	}
	tables, err := include("plants/" + plant + ".toml")
	if err != nil {
		return "", err
	}
	return draft{Version: 1, Plant: plant, Tables: tables}.complete(board, device)
}

// PageTemplate is like Template, for a version 2 file.
func PageTemplate(plant string, sketch furnace.Sketch, board, device string) (string, error) {
	tables, err := furnace.Page(plant, sketch)
	if err != nil {
		return "", err
	}
	return draft{Version: 2, Plant: plant, Tables: tables}.complete(board, device)
}

// complete wires a plant's tables to a board.
func (d draft) complete(board, device string) (string, error) {
	p, known := profileNamed(board)
	if !known {
		return "", fmt.Errorf("unknown board %q (allowed: %s)", board, strings.Join(Names(), ", "))
	}
	d.Board, d.Simulated, d.Notes = board, p.simulated, p.notes
	if err := d.choosePort(p, device); err != nil {
		return "", err
	}
	if err := d.wire(p); err != nil {
		return "", err
	}
	d.Config = p.hardwareOf(d.Port).config
	for _, chips := range [][]draftDevice{d.Thermocouples, d.Pressures} {
		if len(chips) > 0 { // they share a controller, and the last has the highest chip select
			d.Config = slices.Concat(d.Config, p.hardwareOf(chips[len(chips)-1].Port).config)
		}
	}
	if d.Port == p.port {
		d.RTS = p.rts
	}
	return d.render()
}

// draft is what templates/site.tmpl is filled with.
type draft struct {
	Version            int
	Tables             string // that describe the furnace
	Plant, Board       string
	Simulated          bool
	Notes              []string
	Config             []string // lines for config.txt
	Port, RTS          string
	TCP                bool
	Thermocouples      []draftDevice
	Pressures          []draftDevice
	Meters             []draftDevice
	Sensors, Positions []draftWire
	Commands           []draftWire
}

type draftDevice struct {
	Name, Port string
	Unit       int
}

type draftWire struct{ Channel, Keys string }

func (d *draft) choosePort(p profile, device string) (err error) {
	switch {
	case device == "":
		d.Port = p.port
	case p.name == Sim:
		return errors.New("the sim board has no device; to reach one, choose the bench board or a real one")
	default:
		d.Port = device
	}
	if d.Port == "" {
		return nil
	}
	d.TCP, err = isTCP(d.Port)
	return err
}

// wire lays the plant's channels out on the rig's register map, in the order
// of the plant's tables.
func (d *draft) wire(p profile) error {
	file, err := settings.Parse(d.Plant+".toml", []byte(d.Tables))
	if err != nil {
		return err
	}
	for i, sensor := range file.Root().Table("sensors").Keys() {
		keys := d.ownInstrument(p, sensor)
		if keys == "" {
			keys = onPLC("input_register", 2*i)
		}
		d.Sensors = append(d.Sensors, draftWire{sensor, keys})
	}
	for i, actuator := range file.Root().Table("actuators").Keys() {
		d.Positions = append(d.Positions, draftWire{hal.Position(actuator), onPLC("input_register", firstPositionRegister+2*i)})
		d.Commands = append(d.Commands, draftWire{actuator, onPLC("holding_register", 2*i)})
	}
	d.Commands = append(d.Commands, draftWire{hal.Heartbeat, onPLC("holding_register", heartbeatRegister) + `, format = "uint16"`})
	return nil
}

// ownInstrument gives a sensor a device of its own, if the board has a place
// for one, and returns the keys that wire it.
func (d *draft) ownInstrument(p profile, sensor string) string {
	switch {
	case strings.HasSuffix(sensor, "_temp") && len(d.Thermocouples) < len(p.thermocouples):
		d.Thermocouples = append(d.Thermocouples, draftDevice{Name: sensor, Port: p.thermocouples[len(d.Thermocouples)]})
		return fmt.Sprintf("device = %q", sensor)
	case strings.Contains(sensor, "dp_") && len(d.Pressures) < len(p.pressures):
		d.Pressures = append(d.Pressures, draftDevice{Name: sensor, Port: p.pressures[len(d.Pressures)]})
		return fmt.Sprintf("device = %q", sensor)
	case !p.simulated && (sensor == "steam" || sensor == "o2"):
		d.Meters = append(d.Meters, draftDevice{Name: sensor + "_meter", Unit: 2 + len(d.Meters)})
		return fmt.Sprintf("device = %q, input_register = 0", sensor+"_meter")
	}
	return ""
}

func onPLC(table string, address int) string {
	return fmt.Sprintf(`device = "plc", %s = %d`, table, address)
}

func (d *draft) render() (string, error) {
	funcs := template.FuncMap{"include": include, "quote": strconv.Quote}
	site, err := template.New("site.tmpl").Funcs(funcs).ParseFS(templates, "templates/*.tmpl")
	if err != nil {
		return "", err
	}
	var text strings.Builder
	if err := site.Execute(&text, d); err != nil {
		return "", err
	}
	return strings.TrimSpace(text.String()) + "\n", nil
}

func include(name string) (string, error) {
	data, err := templates.ReadFile("templates/" + name)
	return strings.TrimSpace(string(data)), err
}
