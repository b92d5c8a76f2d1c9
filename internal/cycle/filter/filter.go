// Package filter holds the two filters that checks and limits are made of. Their state is a plain number.
package filter

import "math"

// Lag moves a first-order lag toward its input, and returns it. A lag that holds NaN starts at the input.
func Lag(lagged *float64, input, seconds, period float64) float64 {
	if math.IsNaN(*lagged) {
		*lagged = input
	}
	*lagged += (input - *lagged) * period / max(seconds, period)
	return *lagged
}

// Lasting returns the seconds for which a condition has held.
func Lasting(timer *float64, holds bool, period float64) float64 {
	*timer += period
	if !holds {
		*timer = 0
	}
	return *timer
}
