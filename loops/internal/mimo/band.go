package mimo

import (
	"math"

	"stoker/internal/furnace"
	"stoker/internal/site/settings"
)

// Band is a range that an output should keep to.
type Band struct {
	Output    int
	Low, High float64
}

// Excess is how far a value lies above the band, or below it if negative.
func (b *Band) Excess(value float64) float64 {
	return value - min(max(value, b.Low), b.High)
}

// ReadBands calls rest for each entry in t, to read its other keys. An output may have a list of them.
func ReadBands(t *settings.Table, f *furnace.Furnace, rest func(b Band, entry *settings.Table)) {
	for _, name := range t.Keys() {
		if f.Output(name) < 0 && f.Identified() {
			t.Table(name).Skip()
			t.Mistake(name, "no identified model gives this: add one, or delete this line and do without the limit")
		}
	}
	for i, o := range f.Model.Outputs() {
		for _, entry := range t.Tables(o.Name) {
			b := Band{Output: i, Low: math.Inf(-1), High: math.Inf(1)}
			if entry.Has("low") {
				b.Low = entry.Float("low", -1e7, 1e7)
			}
			if entry.Has("high") {
				b.High = entry.Float("high", -1e7, 1e7)
			}
			if b.High < b.Low {
				entry.Mistake("high", "must not be under low")
			}
			rest(b, entry)
		}
	}
}
