package mimo

import (
	"slices"

	"stoker/internal/cycle/checkpoint"
	"stoker/internal/furnace"
	"stoker/internal/site/settings"
	"stoker/loops/internal/control"
)

// Trims keep outputs near their bands by shifting the targets of controlled variables. A grate's temperature is held this way,
// since its upper airs do nearly the same and cannot hold both that and O2. Each strategy needs a clone of its own.
type Trims []trim

type trim struct {
	Band
	cv               int
	gain, most, unit float64 // unit is the controlled variable's acceptable error
	shift            float64
	ends             control.Ends // of the output
}

// trimLag smooths a trim, in s, so that it acts well below the speed of the loop that it steers.
const trimLag = 120.0

// ReadTrims reads a strategy's table band.
func ReadTrims(t *settings.Table, f *furnace.Furnace, controlled []Controlled) (trims Trims) {
	held := ControlledNames(controlled)
	ReadBands(t.Table("band"), f, func(b Band, entry *settings.Table) {
		cv := slices.Index(held, entry.Choice("shifts", held...))
		trims = append(trims, trim{
			Band: b, cv: cv, gain: entry.Float("gain", -1e7, 1e7), most: entry.Float("most", 0, 1e7), unit: controlled[cv].Acceptable,
			ends: control.EndsOf(f.Model.Outputs()[b.Output].Name),
		})
	})
	return trims
}

// Remember makes the shifts states of the loop that is analysed.
func (trims Trims) Remember(d control.Designer) {
	for i := range trims {
		d.Remember(&trims[i].shift)
	}
}

// Reset takes every shift away.
func (trims Trims) Reset() {
	for i := range trims {
		trims[i].shift = 0
	}
}

// Step follows the estimated outputs for a period.
func (trims Trims) Step(outputs []float64, period float64) {
	for i := range trims {
		t := &trims[i]
		wanted := control.Approach(0, t.gain*t.Excess(outputs[t.Output]), t.most)
		t.shift += (wanted - t.shift) * period / trimLag
	}
}

// Shift turns a controlled variable's error from its target into that from its shifted one.
func (trims Trims) Shift(cv int, err float64) float64 {
	for i := range trims {
		if t := &trims[i]; t.cv == cv {
			err -= t.shift / t.unit
		}
	}
	return err
}

// SteamGivenUp is by how much they lower the target of steam, as a share of full load.
func (trims Trims) SteamGivenUp(controlled []Controlled, load control.Load) (share float64) {
	for i := range trims {
		if controlled[trims[i].cv].Name == furnace.Steam {
			share -= trims[i].shift / load.Full
		}
	}
	return share
}

// Limit names the band for whose sake steam is given up, or is "".
func (trims Trims) Limit(controlled []Controlled, load control.Load) string {
	const noticeable = 0.005 // of full load
	for i := range trims {
		if t := &trims[i]; controlled[t.cv].Name == furnace.Steam && -t.shift > noticeable*load.Full {
			if t.gain > 0 {
				return t.ends.Low
			}
			return t.ends.High
		}
	}
	return ""
}

// State lists the shifts among those of the strategy.
func (trims Trims) State(c *checkpoint.Codec) {
	for i := range trims {
		c.Float("shift", &trims[i].shift)
	}
}
