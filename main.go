// Stoker controls the combustion of one waste incinerator line, and runs the
// same loops against a simulated furnace.
package main

import (
	"os"

	"stoker/internal/cli"
)

func main() {
	cli.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr))
}
