package tune

import (
	"gonum.org/v1/gonum/stat"

	"stoker/internal/site"
)

// fireEnd is the output that a grate's bands keep in its place.
const fireEnd = "fire_end"

// steamBand gives a strategy's band for giving up steam, given the estimates of the fire's end by both models on the same data.
// No instrument shows that end, so a fit may shift and shrink its scale. The band must not come to act later for that.
func steamBand(page *site.Site, strategy string, design float64, assumed, fitted []float64) map[string]float64 {
	const (
		flattest = 0.5
		earliest = 1.17 // times the fitted end at the design point, which usual waste often passes by a tenth
		latest   = 0.96 // times the assumed band
	)
	band := strategy + ".band." + fireEnd + "[3]"
	high, isAssumed := page.Assumed[band+".high"]
	if !isAssumed || len(assumed) == 0 {
		return nil
	}
	meanBefore, spreadBefore := stat.MeanStdDev(assumed, nil)
	mean, spread := stat.MeanStdDev(fitted, nil)
	if !(spreadBefore > 0) {
		return nil
	}
	slope := max(spread/spreadBefore, flattest)
	return map[string]float64{
		band + ".high": min(max(mean+slope*(high-meanBefore), earliest*design), latest*high),
		band + ".gain": page.Assumed[band+".gain"] / min(slope, 1),
	}
}
