// Package loops is the registry of the control strategies, and the front of
// the supervisor that stands between them and the outputs.
//
// A strategy is designed once from the site file. After that it is a function
// of the [Inputs] and its own small state: it allocates nothing, does no I/O
// and reads no clock. Each has a package of its own below this one.
package loops

import (
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/acc"
	"stoker/loops/decoupling"
	"stoker/loops/internal/control"
	"stoker/loops/lqr"
	"stoker/loops/mpc"
	"stoker/loops/nox"
	"stoker/loops/pid"
)

// entry offers a strategy, whose settings are in the table of its name.
type entry struct {
	name     string
	read     func(t *settings.Table, f *furnace.Furnace) control.Config
	fallback bool // it takes over when another fails, so a site cannot do without it
}

// line is a kind of site: a furnace type in one version of the site file.
type line struct {
	plant   string
	version int
}

// registry lists the strategies of each kind of site, the default first.
var registry = map[line][]entry{
	{"grate", 1}: {
		{name: "lqr", read: lqr.Read},
		{name: Baseline, read: pid.ReadGrate, fallback: true},
		{name: "mpc", read: mpc.Read},
		{name: "acc", read: acc.Read},
	},
	{"grate", 2}: {
		{name: "lqr", read: lqr.Read},
		{name: "acc", read: acc.Read, fallback: true},
		{name: Baseline, read: acc.Read},
		{name: "mpc", read: mpc.Read},
	},
	{"fluidbed", 1}: {
		{name: "decoupling", read: decoupling.Read},
		{name: Baseline, read: pid.ReadFluidbed, fallback: true},
		{name: "static", read: decoupling.ReadStatic},
		{name: "lqr", read: lqr.Read},
		{name: "mpc", read: mpc.Read},
	},
	{"sludge", 1}: {
		{name: "nox", read: nox.Read},
		{name: Baseline, read: pid.ReadSludge, fallback: true},
	},
}

// offered returns the strategies for a furnace. A version without a list of its own has that of the first.
func offered(f *furnace.Furnace) []entry {
	if entries, ok := registry[line{f.Type, f.Version}]; ok {
		return entries
	}
	return registry[line{f.Type, 1}]
}

// Offered names the strategies for a type of furnace in a version of the site file, the default first.
func Offered(plant string, version int) (names []string) {
	for _, e := range offered(&furnace.Furnace{Type: plant, Version: version}) {
		names = append(names, e.name)
	}
	return names
}
