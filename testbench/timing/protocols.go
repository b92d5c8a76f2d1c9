package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"stoker/hal"
	"stoker/internal/site"
	"stoker/internal/testenv"
)

// These are found from the root of the repository.
const (
	fleetSite    = "sim/testdata/sites/fleet3.toml"
	peers        = "internal/testenv/peers/"
	peersModules = ".tools/peers/node_modules"
)

// startProtocols serves a fleet furnace through node-opcua, but for the positions and
// Enable, which pymodbus writes to stoker's server. It writes the site file, with Sparkplug on.
func (t *trial) startProtocols(ctx context.Context) error {
	s, err := site.Load(fleetSite)
	if err != nil {
		return err
	}
	rigPort, err := t.runRig(ctx, "--site", fleetSite, "--warm-up", "0s")
	if err != nil {
		return err
	}
	serverPort, err := reservePort(ctx)
	if err != nil {
		return err
	}
	var sensors, actuators []string
	for _, sensor := range s.Control.Furnace.Sensors {
		sensors = append(sensors, sensor.Name)
	}
	for _, actuator := range s.Control.Furnace.Actuators {
		actuators = append(actuators, actuator.Name)
	}
	nodes, signals := testenv.RigNodes(sensors, actuators)
	rewire := func(name, keys string) {
		signals = regexp.MustCompile(`(?m)^`+name+` = .*`).ReplaceAllString(signals, name+" = { device = 'master', "+keys+" }")
	}
	for i, name := range actuators {
		rewire(hal.Position(name), fmt.Sprint("holding_register = ", 100+2*i))
	}
	rewire(hal.Enable, "coil = 0")

	text := fmt.Sprintf("board = 'bench'\n%s\n[sparkplug]\ngroup = 'plant'\n%s\n[devices.master]\ndriver = 'modbus_server'\nlisten = '127.0.0.1:%d'\nmasters = ['127.0.0.1']\nformat = 'float32'\n",
		read(fleetSite), signals, serverPort)
	if err := t.startOPCUA(ctx, testenv.OPCUAConfig{Nodes: nodes, RigPort: rigPort}, text); err != nil {
		return err
	}
	registers, err := t.start(ctx, t.stoker, "registers", t.path("site.toml"))
	if err != nil {
		return err
	}
	<-registers.exited
	master, err := t.start(ctx, "/usr/bin/python3", peers+"modbus-master.py", registers.stdout,
		"--rig", strconv.Itoa(rigPort), "--stoker", strconv.Itoa(serverPort), "--period", fmt.Sprint(interval.Seconds()))
	if err != nil {
		return err
	}
	return master.await("polling")
}

// startOPCUA completes the site file with the server, pinned by what the probe shows.
func (t *trial) startOPCUA(ctx context.Context, config testenv.OPCUAConfig, text string) (err error) {
	config.Dir, config.TrustAll = t.path("node-opcua"), true
	config.Port, err = reservePort(ctx)
	if err != nil {
		return err
	}
	argument, err := json.Marshal(config)
	if err != nil {
		return err
	}
	server, err := t.start(ctx, "env", "NODE_PATH="+peersModules, "XDG_CONFIG_HOME="+config.Dir, "node", peers+"opcua-server.js", string(argument))
	if err != nil {
		return err
	}
	if err := server.await(`"ready"`); err != nil {
		return fmt.Errorf("%w\nscripts/test-packages installs node-opcua", err)
	}
	text += fmt.Sprintf("[devices.dcs]\ndriver = 'opcua'\nendpoint = 'opc.tcp://127.0.0.1:%d'\n", config.Port)
	if err := os.WriteFile(t.path("site.toml"), []byte(text), 0o644); err != nil {
		return err
	}
	shown, _ := exec.Command(t.stoker, "check", t.path("site.toml"), "--probe", "--state-dir", t.dir).Output() // it fails for want of the pin
	_, pin, found := strings.Cut(string(shown), "server_fingerprint")
	if !found {
		return fmt.Errorf("the probe shows no fingerprint:\n%s", shown)
	}
	pin, _, _ = strings.Cut(pin, "\n")
	return os.WriteFile(t.path("site.toml"), []byte(text+"server_fingerprint"+pin), 0o644)
}
