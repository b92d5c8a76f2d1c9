package boards

import (
	"strings"
	"testing"

	"stoker/internal/site/settings"
)

func TestEveryTemplateIsFullyWired(t *testing.T) {
	for _, plant := range Plants() {
		for _, board := range Names() {
			text, err := Template(plant, board, "")
			if err != nil {
				t.Fatal(err)
			}
			file, err := settings.Parse(plant+" on "+board, []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			root := file.Root()
			w := mustRead(t, text, Channels{Sensors: root.Table("sensors").Keys(), Actuators: root.Table("actuators").Keys()})
			if onHardware := board != Sim && board != Bench; w.Board != board || onHardware != (root.String("start") == "shadow") {
				t.Errorf("%s on %s: board %s, start %s", plant, board, w.Board, root.String("start"))
			}
		}
	}
}

func TestBenchTemplateFollowsTheRig(t *testing.T) {
	text, err := Template("grate", Bench, `\\.\COM10`)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`port = "\\\\.\\COM10"`,
		`parity = "even"`,
		`furnace_temp = { device = "plc", input_register = 4 }`,
		`grate_speed_position = { device = "plc", input_register = 102 }`,
		`burner = { device = "plc", holding_register = 10 }`,
		`heartbeat = { device = "plc", holding_register = 100, format = "uint16" }`,
		`enable = { device = "plc", discrete_input = 0 }`,
	} {
		if !strings.Contains(text, "\n"+want) {
			t.Errorf("missing: %s", want)
		}
	}
}

func TestBedTemplatesFollowTheRigAndTheBoard(t *testing.T) {
	for _, c := range [][3]string{
		{"fluidbed", Bench, `recirc_o2 = { device = "plc", input_register = 8 }`},
		{"fluidbed", Bench, `top_recirc = { device = "plc", holding_register = 8 }`},
		{"sludge", Bench, `o2 = { device = "plc", input_register = 0 }`},
		{"sludge", Bench, `burner_position = { device = "plc", input_register = 104 }`},
		{"fluidbed", "rpi4", "[devices.bed_temp]\ndriver = \"max31856\"\nport = \"/dev/spidev0.1\""},
		{"sludge", "rpi4", `bed_temp = { device = "bed_temp" }`},
	} {
		text, err := Template(c[0], c[1], "")
		if err != nil || !strings.Contains(text, "\n"+c[2]) {
			t.Errorf("%s on %s lacks %s (%v)", c[0], c[1], c[2], err)
		}
	}
}

func TestOnlyASiteWithPressuresTurnsOnTheirBus(t *testing.T) {
	for plant, want := range map[string]bool{"grate": true, "fluidbed": false, "sludge": false} {
		if text, err := Template(plant, "rpi4", ""); err != nil || strings.Contains(text, "dtoverlay=spi1") != want {
			t.Errorf("%s: want SPI1 %t (%v)", plant, want, err)
		}
	}
}

func TestTemplateRefusals(t *testing.T) {
	for _, c := range [][4]string{
		{"kiln", Sim, "", "grate"},
		{"grate", "pc", "", "rpi4"},
		{"grate", Sim, "/dev/ttyUSB0", "no device"},
		{"grate", Bench, "tcp://host:port", "number"},
		{"grate", Bench, "localhost:5020", "tcp://localhost:5020"},
	} {
		if _, err := Template(c[0], c[1], c[2]); err == nil || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}
