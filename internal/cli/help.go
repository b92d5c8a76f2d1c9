package cli

import (
	"strings"

	"github.com/alecthomas/kong"

	"stoker/internal/study/bench"
	"stoker/loops"
	"stoker/sim"
	"stoker/testbench"
)

// helpText fills in the lists that a flag's help names, as {strategies}. Each comes from where its names are registered.
func helpText(flag *kong.Value) string {
	text := kong.DefaultHelpValueFormatter(flag)
	for name, list := range map[string]func() string{
		"{strategies}":       func() string { return byPlant(offered) + " A version 1 site has only those that it has a table for." },
		"{bench_strategies}": func() string { return byPlant(bench.Strategies) },
		"{scenarios}":        func() string { return byPlant(testbench.Scenarios) },
		"{variations}": func() string {
			return byPlant(sim.Variations) + " With any version 2 site, also: " + strings.Join(sim.SiteVariations(), ", ") + "."
		},
	} {
		if before, after, named := strings.Cut(text, name); named {
			text = before + list() + after
		}
	}
	return text
}

func offered(plant string) []string {
	if plant == sim.Fleet {
		return loops.Offered("grate", 2)
	}
	return loops.Offered(plant, 1)
}

// byPlant gives each plant's names a sentence.
func byPlant(names func(plant string) []string) string {
	list := func(plant string) string { return strings.Join(names(plant), ", ") + "." }
	text := "On the fleet and any version 2 grate: " + list(sim.Fleet)
	for _, plant := range sim.Names() {
		text += " On " + plant + ": " + list(plant)
	}
	return text
}
