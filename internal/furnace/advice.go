package furnace

import (
	"fmt"
	"strings"
)

// Advice lists what is allowed in the layout, but leaves stoker to guess something that control depends on. Each line starts with its key.
func (f *Furnace) Advice() []string {
	var assumed []string
	primary, total := 0.0, 0.0
	for _, inlet := range f.Plumbing.Air {
		a := &f.Actuators[inlet.Actuator]
		total += a.Scale * a.Nominal
		if a.Role == PrimaryAir {
			primary += a.Scale * a.Nominal
		}
		if a.ScaleAssumed && a.Role != TertiaryAir {
			assumed = append(assumed, a.Name)
		}
	}
	if len(assumed) == 0 || f.ActuatorFor(SecondaryAir) < 0 {
		return nil
	}
	return []string{fmt.Sprintf("actuators: the flow of %s is not known, so stoker assumes that %.0f%% of the air is primary air. "+
		"If that is far off, it may control worse than the plant's own loops: use a unit of flow, or add a measured scale, in Nm³/h for one of your units",
		strings.Join(assumed, ", "), 100*primary/total)}
}
