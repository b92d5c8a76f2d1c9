//go:build !race

package panel_test

import (
	"testing"

	"github.com/chromedp/chromedp"
)

func TestOneLineSaysWhatTheControllerIsDoing(t *testing.T) {
	const calm = `state.mode = "auto"; state.stations = {}; delete state.override; delete state.limit; set("writing", 1);
		line.setpoints.forEach(s => set(s.name + "_setpoint", state.targets[s.name]));
		line.actuators.forEach(a => set(a.name + "_command", a.nominal));
		const air = line.actuators.find(a => a.name.startsWith("<b>")), o2 = line.setpoints.find(s => s.role === "o2").name;
		const toEnd = (actuator, end) => set(actuator.name + "_command", actuator[end]);`
	eachLayout(t, func(t *testing.T, p page, r *run) {
		air := r.furnace.Actuators[r.furnace.Actuator(markedAir)]
		cases := [][2]string{
			{``, `/^Steering to the setpoints.* · no limit binds$/`},
			{`state.targets[o2] = 9.5; state.limit = o2 + " low"`, `/^Taking O₂ to 9.50 %.* · the lower limit on O₂ binds$/`},
			{`state.override = "the feed is blocked"; state.stations[air.name] = {manual: true}; toEnd(air, "min")`, `/^The feed is blocked · 1 in manual$/`},
		}
		if len(r.furnace.ActuatorsFor(air.Role)) == 1 {
			cases = append(cases, [2]string{`toEnd(air, "max")`, `/ · the \w+ air is at its upper limit$/`})
		} else {
			cases = append(cases, [][2]string{
				{`toEnd(air, "max")`, `/ · <b>air<.b> & co is at its upper limit$/`},
				{`toEnd(air, "max"); state.stations[air.name] = {manual: true}`, `/ · no limit binds · 1 in manual$/`},
				{`line.actuators.filter(a => a.role === "grate").slice(1).forEach(a => toEnd(a, "min"))`, `/ · 5 actuators are at their lower limit$/`},
				{`state.limit = "Rost 1 to Rost 6 high"`, `/ · the upper limit on grate speed binds$/`},
				{`state.mode = "manual"; state.limit = o2 + " low"`, `/^The loops are stopped · the lower limit on O₂ binds$/`},
				{`state.override = "the burner supports the fire"; toEnd(line.actuators.at(-1), "max")`, `/ · the burner is at its upper limit$/`},
			}...)
		}
		for _, c := range cases {
			p.pretend(calm + c[0])
			p.await(c[1] + `.test($("#doing").textContent)`)
		}

		p.do(chromedp.EmulateViewport(390, 800, chromedp.EmulateTouch))
		defer p.do(chromedp.EmulateViewport(1400, 1000))
		p.await(`innerWidth === 390`)
		p.check("cut off on a phone", `$$("#doing, #reason, #mode, #clock").filter(node => node.scrollHeight > node.clientHeight + 2 ||
			node.getBoundingClientRect().bottom > $("nav").offsetTop).map(node => node.id)`)
	})
}
