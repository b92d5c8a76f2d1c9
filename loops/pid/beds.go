package pid

import (
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/control"
	"stoker/loops/internal/siso"
)

// ReadFluidbed reads the four single loops of a fluidized bed.
func ReadFluidbed(t *settings.Table, _ *furnace.Furnace) control.Config {
	return siso.ReadPairs(t, siso.FluidbedPairs)
}

// ReadSludge reads the one loop of a sludge furnace.
func ReadSludge(t *settings.Table, _ *furnace.Furnace) control.Config {
	return siso.ReadPairs(t, siso.SludgePairs)
}
