// Which limits bind, in words. The controller names one at most, and none while only a part of a group is at its end.
import { and, brief, inWords, label } from "./words.js";

const reaches = 0.002, leaves = 0.01; // of an actuator's span: how near to an end it counts as there, and no longer
const mostNamed = 2;
const sides = { high: "upper", low: "lower" };

const atLimit = (names, side, several = names.length > 1) => `${and(names)} ${several ? "are at their" : "is at its"} ${sides[side]} limit`;

// named tells the controller's own, which may lie within an actuator's range. A group comes as "FIRST to LAST".
function named(line, limit) {
  const [, name, side] = /^(.*) (high|low)$/s.exec(limit);
  const role = line.shown(name)?.role ?? line.actuators.find(a => name.startsWith(`${a.name} to `))?.role;
  return `the ${sides[side]} limit on ${inWords(role ?? name)} binds`;
}

// atEnd names a role whose actuators are all there, and else each that is.
function atEnd(line, actuators, side) {
  const whole = role => line.actuators.every(a => a.role !== role || actuators.includes(a));
  const names = [...new Set(actuators.map(a => whole(a.role) ? `the ${inWords(a.role)}` : brief(label(a.name))))];
  return names.length > mostNamed ? atLimit([`${actuators.length} actuators`], side, true) : names.length > 0 && atLimit(names, side);
}

export function bindingLimits(line) {
  const ends = new Map();
  // An end where an actuator usually rests is no limit.
  function endOf(state, a) {
    const share = line.commandShare(state, a.name), near = ends.get(a) ? leaves : reaches;
    if (a.operated || state.stations?.[a.name]?.manual || state.mode === "manual") return undefined;
    return share > 1 - near && a.nominal < a.max ? "high" : share < near && a.nominal > a.min ? "low" : undefined;
  }
  return state => {
    line.actuators.forEach(a => ends.set(a, endOf(state, a)));
    if (state.limit) return named(line, state.limit);
    // A protection says why the others are where they are, but not that the burner has no more to give.
    const told = line.actuators.filter(a => !state.override || a.role === "burner" && !a.on_off);
    return Object.keys(sides).map(side => atEnd(line, told.filter(a => ends.get(a) === side), side)).filter(Boolean).join(", ");
  };
}
