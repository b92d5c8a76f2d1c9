package supervisor

import "slices"

// Mode says who sets the outputs.
type Mode uint8

// The modes.
const (
	Shadow   Mode = iota // outputs are computed and published, never written
	Manual               // the operator's values; interlocks still act
	Auto                 // the chosen strategy
	Fallback             // the strategy that needs no model
	Safe                 // the safe values, then the heartbeat stops
)

var modeNames = [...]string{"shadow", "manual", "auto", "fallback", "safe"}

func (m Mode) String() string { return modeNames[m] }

// Modes lists every mode.
func Modes() []Mode { return []Mode{Shadow, Manual, Auto, Fallback, Safe} }

// ParseMode returns the mode of a name.
func ParseMode(name string) (m Mode, ok bool) {
	i := slices.Index(modeNames[:], name)
	return Mode(max(i, 0)), i >= 0
}
