// Package cli is the command line. Each command is a struct, whose tags give
// its flags and help, with a Run method that may ask for streams and for a
// context.Context.
package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/alecthomas/kong"
)

// Exit codes.
const (
	exitGood     = 0
	exitFailed   = 1
	exitBadInput = 2
)

type commands struct {
	Run       runCmd       `cmd:"" help:"Control a furnace, or the built-in simulated plant."`
	Init      initCmd      `cmd:"" help:"Print a commented site file to start from."`
	Check     checkCmd     `cmd:"" help:"Report every mistake in a site file."`
	Browse    browseCmd    `cmd:"" help:"List the nodes of a site's OPC UA server."`
	Registers registersCmd `cmd:"" help:"Print the register map of the site's Modbus server as CSV."`
	Sim       simCmd       `cmd:"" help:"Simulate a plant as fast as it goes, and score the control."`
	Step      stepCmd      `cmd:"" help:"Run one cycle for each CSV row on standard input, so that any simulator can drive it."`
	Bench     benchCmd     `cmd:"" help:"Score every strategy against the baseline, and check the targets."`
	Rig       rigCmd       `cmd:"" help:"Serve a simulated plant as a Modbus device, to test a gateway on the bench."`
	Design    designCmd    `cmd:"" help:"Show a site's operating point, gains, poles and margins."`
	Tune      tuneCmd      `cmd:"" help:"Learn the furnace from a recording or a historian's export."`
	Compare   compareCmd   `cmd:"" help:"Set the periods under stoker beside those under the plant's own control."`
	Ident     identCmd     `cmd:"" help:"Fit a linear model of one signal to plant data."`
	Forecast  forecastCmd  `cmd:"" help:"Step a model file, or drive it by a schedule."`
	Replay    replayCmd    `cmd:"" help:"Send a recording or a historian's export through the observer and the loops."`
	Export    exportCmd    `cmd:"" help:"Write a recording as CSV."`
	Version   versionCmd   `cmd:"" help:"Print the version."`
}

// streams are where a command writes: results on stdout, all else on stderr.
type streams struct {
	stdout, stderr io.Writer
}

// Main runs the command that args name, and returns the exit code.
func Main(args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		Main([]string{"--help"}, stderr, stderr)
		return exitBadInput
	}
	helped := false
	parser := kong.Must(&commands{},
		kong.Name("stoker"),
		kong.Description("Combustion control for a waste incinerator line."),
		kong.ValueFormatter(helpText),
		kong.Writers(stdout, stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Exit(func(int) { helped = true }),
	)
	command, err := parser.Parse(args)
	if helped {
		return exitGood
	}
	if err != nil {
		fmt.Fprintf(stderr, "stoker: %v\nTry '%s --help'.\n", err, commandPath(err))
		return exitBadInput
	}
	return execute(command, streams{stdout, stderr})
}

// conclude prints a command's error, and returns its exit code.
func conclude(stderr io.Writer, err error) int {
	if err == nil {
		return exitGood
	}
	fmt.Fprintf(stderr, "stoker: %v\n", err)
	if _, bad := errors.AsType[inputError](err); bad {
		return exitBadInput
	}
	return exitFailed
}

// commandPath names the command that a usage error is about.
func commandPath(err error) string {
	if usage, ok := errors.AsType[*kong.ParseError](err); ok && usage.Context != nil {
		if selected := usage.Context.Selected(); selected != nil {
			return selected.FullPath()
		}
	}
	return "stoker"
}

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks an error as the fault of the arguments or of a file that
// they name. It leaves nil alone.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// writeJSON prints one indented JSON document.
func writeJSON[T any](w io.Writer, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
