// Package tank has known holes in its tests.
package tank

type action uint8

const (
	drain action = 1 << iota
	warn
	stop
)

const brim = 10.0

var rules = []struct {
	name   string
	level  float64
	action action
}{
	{name: "high", level: 8, action: drain | warn},
}

type tank struct {
	level float64
	fills int
}

func (t *tank) fill(flow, seconds float64) {
	t.level = min(t.level+flow*seconds, brim)
	t.fills++
}

func (t *tank) drains() bool {
	return t != nil && t.level > rules[0].level && rules[0].action&drain != 0
}

func worn(fills int, lined bool) bool {
	if fills >= 100 || !lined {
		return true
	}
	return false
}
