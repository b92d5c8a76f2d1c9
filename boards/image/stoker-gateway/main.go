// Command stoker-gateway looks after a gateway that runs stoker's image.
package main

import (
	"os"

	"github.com/alecthomas/kong"

	"stoker/internal/gateway"
)

type now struct {
	Now bool `help:"Restart even if stoker is in control. The plant then takes over."`
}

var commands struct {
	Status struct{} `cmd:"" help:"Show what stoker is doing, the site's mistakes, the network and the update."`
	Update struct {
		Bundle string `arg:"" help:"A signed .raucb file."`
		now
	} `cmd:"" help:"Install an update in the other slot, and restart unless stoker is in control."`
	Restart  now `cmd:"" help:"Restart the gateway, unless stoker is in control."`
	Rollback now `cmd:"" help:"Withdraw an update that is not confirmed, or else return to the system from before the last one."`

	// For the image's units and for RAUC.
	Setup      struct{} `cmd:"" hidden:""`
	Check      struct{} `cmd:"" hidden:""`
	Confirm    struct{} `cmd:"" hidden:""`
	Bootloader struct {
		Verb    string `arg:""`
		Slot    string `arg:"" optional:""`
		Verdict string `arg:"" optional:""`
	} `cmd:"" hidden:""`
}

func main() {
	parsed := kong.Parse(&commands, kong.Description("Looks after a gateway that runs stoker's image."), kong.UsageOnError())
	g, err := gateway.This(os.Stdout)
	parsed.FatalIfErrorf(err)
	switch parsed.Selected().Name {
	case "status":
		err = g.Status()
	case "update":
		err = g.Update(commands.Update.Bundle, commands.Update.Now)
	case "restart":
		err = g.Restart(commands.Restart.Now)
	case "rollback":
		err = g.Rollback(commands.Rollback.Now)
	case "setup":
		err = g.Setup()
	case "check":
		err = g.Check()
	case "confirm":
		err = g.Confirm()
	case "bootloader":
		err = g.Bootloader(commands.Bootloader.Verb, commands.Bootloader.Slot, commands.Bootloader.Verdict)
	}
	parsed.FatalIfErrorf(err)
}
