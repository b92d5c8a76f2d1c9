package cli

import (
	"context"
	"errors"
	"fmt"

	"stoker/boards"
	"stoker/internal/cycle"
	"stoker/internal/daemon"
	"stoker/internal/site"
	"stoker/internal/site/settings"
)

type checkCmd struct {
	Site  string `arg:"" help:"The site file."`
	Probe bool   `help:"Also read each input once, and show each OPC UA server's fingerprint. No output is written."`
	JSON  bool   `name:"json" help:"Print the result as JSON."`
	certificateFlag
}

// checkReport is what --json prints.
type checkReport struct {
	OK          bool              `json:"ok"`
	Line        string            `json:"line,omitempty"`
	Plant       string            `json:"plant,omitempty"`
	Board       string            `json:"board,omitempty"`
	Mistakes    settings.Mistakes `json:"mistakes"`
	Servers     []probedServer    `json:"opcua_servers,omitempty"`
	Advice      []string          `json:"advice,omitempty"`
	Inputs      []probedInput     `json:"inputs,omitempty"`
	Unreachable []string          `json:"unreachable,omitempty"`
	Fixes       []string          `json:"fixes,omitempty"`
}

func (c *checkCmd) Run(ctx context.Context, out streams) error {
	report := checkReport{Mistakes: settings.Mistakes{}}
	verdict := c.check(ctx, &report)
	report.OK = verdict == nil
	if c.JSON {
		return errors.Join(verdict, writeJSON(out.stdout, report))
	}
	if len(report.Mistakes) > 0 {
		fmt.Fprintln(out.stderr, report.Mistakes.Error())
	} else {
		fmt.Fprintf(out.stdout, "%s: no mistakes (%s, a %s furnace on the %s board)\n", c.Site, report.Line, report.Plant, report.Board)
	}
	for _, server := range report.Servers {
		server.print(out.stdout)
	}
	for _, advice := range report.Advice {
		fmt.Fprintln(out.stdout, "advice:", advice)
	}
	if c.Probe && len(report.Mistakes) == 0 {
		report.printInputs(out.stdout)
	}
	return verdict
}

// check fills the report, and returns what decides the exit code.
func (c *checkCmd) check(ctx context.Context, report *checkReport) error {
	s, err := daemon.Load(c.Site)
	// The servers are read on their own, since a file lacks their fingerprints until --probe has shown them.
	servers, _ := site.LoadServers(c.Site, c.StateDir) // its error is in err too
	if c.Probe {
		report.Servers = probeServers(ctx, servers)
	}
	if err == nil {
		err = errors.Join(tryDesign(s.Site), s.CheckSecrets())
		for _, server := range servers {
			err = errors.Join(err, server.CheckSecrets())
		}
	}
	if err != nil {
		var listed bool
		report.Mistakes, listed = errors.AsType[settings.Mistakes](err)
		if !listed {
			report.Mistakes = settings.Mistakes{{File: c.Site, Problem: err.Error()}}
		}
		if n := report.Mistakes.Count(); n > 1 {
			return badInput(fmt.Errorf("%d mistakes in %s", n, c.Site))
		}
		return badInput(fmt.Errorf("1 mistake in %s", c.Site))
	}
	report.Line, report.Plant, report.Board = s.Line, s.Control.Furnace.Type, s.Wiring.Board
	report.Advice = append(s.Advice(), s.Control.Furnace.Advice()...)
	if !c.Probe || s.Wiring.Board == boards.Sim {
		return nil
	}
	return report.probe(ctx, s.Site, c.StateDir)
}

// tryDesign builds the controller, as a run would.
func tryDesign(s *site.Site) error {
	inputs, outputs := s.Wiring.Inputs(), s.Wiring.Outputs()
	if s.Wiring.Board == boards.Sim {
		inputs, outputs = s.Control.Furnace.Channels()
	}
	if _, err := cycle.New(s.Control, inputs, outputs); err != nil {
		return fmt.Errorf("no controller can be designed from these settings: %w", err)
	}
	return nil
}
