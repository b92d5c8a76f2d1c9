package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// heaterBoard is what is awkward in measured data: two coupled heaters that also
// radiate, so that no linear model is right, a sensor with a lag and steps of 0.32 K, uneven
// times, and a room that drifts. It returns the R² of the true temperature on the last 30%.
func heaterBoard(t *testing.T) (path string, best float64) {
	const rows = 1200
	random := rand.New(rand.NewPCG(3, 4))
	text := []byte("Time (sec), Heater 1 (%), Heater 2 (%), Temperature 1 (degC), Noise\n")
	temps, heaters, sensed, room := [2]float64{21, 21}, [2]float64{}, 21.0, 21.0
	var truth, readings []float64
	for k := range rows {
		for i, every := range [...]int{70, 110} {
			if k%every == 10 {
				heaters[i] = math.Round(100 * random.Float64())
			}
		}
		reading := 0.32 * math.Round((sensed+0.1*random.NormFloat64())/0.32)
		truth, readings = append(truth, sensed), append(readings, reading)
		text = fmt.Appendf(text, "%.18e,%.18e,%.18e,%.18e,%.18e\n", float64(k)+0.01*random.Float64(), heaters[0], heaters[1], reading, random.NormFloat64())
		for i, temp := range temps {
			radiated := 5e-11 * (math.Pow(temp+273, 4) - math.Pow(room+273, 4))
			temps[i] += (0.01*heaters[i] - 0.01*(temp-room) - radiated - 0.004*(temp-temps[1-i])) / 2
		}
		sensed += (temps[0] - sensed) / 15
		room += 0.01 * random.NormFloat64()
	}
	return simFile(t, "board.csv", string(text)), stat.RSquaredFrom(truth[rows*7/10:], readings[rows*7/10:], nil)
}

func TestIdentFitsANonlinearBoardAndNoNoise(t *testing.T) {
	path, best := heaterBoard(t)
	s := identJSON(t, path, "--output", "Temperature 1", "--inputs", "Heater 1,Heater 2", "--candidates", "24")
	if !s.Supported || *s.R2.Test < best-0.02 || *s.R2.Train-*s.R2.Test > 0.05 {
		t.Errorf("R² %.3f fitted and %.3f held out, where the truth has %.3f", *s.R2.Train, *s.R2.Test, best)
	}
	if s := identJSON(t, path, "--output", "Noise", "--inputs", "Heater 1", "--candidates", "24"); s.Supported {
		t.Errorf("noise follows the heater, with R² %.3f", *s.R2.Test)
	}
}
