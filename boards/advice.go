package boards

import (
	"fmt"
	"slices"

	"stoker/internal/mbserver"
	"stoker/internal/site/settings"
)

// Advice lists what is no mistake in the wiring tables, but has no effect, or works only if the
// hardware is as it says. Unlike [Advise], it does not look at the machine.
func (w *Wiring) Advice() []string {
	isHeartbeat := func(out mbserver.Output) bool { return out.Heartbeat }
	if l := w.ModbusServer(); l != nil && len(l.Outputs) > 0 && !slices.ContainsFunc(l.Outputs, isHeartbeat) {
		return append(slices.Clip(w.advice), "outputs.heartbeat: away from the Modbus server it goes on for some cycles while no master reads the commands there; wire it beside them")
	}
	return w.advice
}

// advise notes advice on a key, unless t has a mistake and so may not mean what it says.
func (r *reader) advise(t *settings.Table, key, text string) {
	if t.OK() {
		r.advice = append(r.advice, fmt.Sprintf("%s.%s: %s", t.Path(), key, text))
	}
}
