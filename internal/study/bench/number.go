package bench

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
)

// A figure under negligible is shown as 0, and has no ratio to it.
const negligible = 0.00005

// Number is a figure that may not exist, such as a ratio to nothing.
type Number float64

func (n Number) exists() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes null for a number that does not exist.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.exists() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// String gives three digits, four decimals at most, and no exponent.
func (n Number) String() string {
	v := float64(n)
	switch {
	case !n.exists():
		return "-"
	case math.Abs(v) < negligible:
		return "0"
	case v == math.Trunc(v):
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(v))))
	return strconv.FormatFloat(v, 'f', min(max(decimals, 0), 4), 64)
}

func average(values []float64) Number {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return Number(sum / float64(len(values)))
}

// median does not exist if a value does not.
func median(values []float64) Number {
	sorted := slices.Sorted(slices.Values(values)) // NaN comes first
	if math.IsNaN(sorted[0]) {
		return Number(math.NaN())
	}
	return Number(sorted[len(sorted)/2]+sorted[(len(sorted)-1)/2]) / 2
}
