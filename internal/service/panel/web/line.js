// The line's description, with the ways to find a signal in it. Only a role says what a signal is: its name is the plant's.
import { element } from "./dom.js";
import { label, learnNames, term } from "./words.js";

const shownKinds = ["sensor", "position", "estimate", "soft"]; // a signal is shown by the first of these that it has

export function describe(line) {
  const index = new Map(line.columns.map((column, i) => [column.name, i]));
  const shown = new Map();
  for (const kind of shownKinds) {
    line.columns.filter(c => c.kind === kind && !shown.has(c.signal)).forEach(c => shown.set(c.signal, c));
  }
  const wired = [...line.sensors, ...line.actuators];
  learnNames(line.terms, line.own_names ? wired.map(signal => signal.name) : []);
  // roleOf is a signal's role in words, or "" if its name starts with that.
  function roleOf(name) {
    const role = line.own_names && wired.find(signal => signal.name === name)?.role;
    return role && ![role, term(role)].some(start => name.toLowerCase().startsWith(start.toLowerCase())) ? term(role) : "";
  }
  // flaw says why a column's value is not to be trusted. For a position that cannot be read, the state has what stands in for it.
  function flaw(state, { name, signal, kind }) {
    const unread = kind === "position" && state.alarms.some(a => a.active && ["no_inputs", `position_lost.${signal}`].includes(a.name));
    return unread ? "unknown" : state.quality[name]?.replaceAll("_", " ");
  }
  return Object.assign(line, {
    flaw,
    reading: (state, column) => column.kind === "position" && flaw(state, column) ? null : line.value(state, column.name),
    roleOf,
    signals: [...shown.values()], // the column that shows each
    shown: signal => shown.get(signal),
    column: name => line.columns[index.get(name)],
    value: (state, name) => state.values[index.get(name)],
    withRole: role => line.signals.filter(c => c.role === role),
    actuator: name => line.actuators.find(a => a.name === name),
    // commandShare is how far an actuator's command is from its low end to its high one.
    commandShare(state, name) {
      const { min, max } = line.actuator(name);
      return (line.value(state, `${name}_command`) - min) / (max - min);
    },
    // burning is false while the estimate cannot tell the fire from none.
    burning: state => line.value(state, "heat_release") > 2 * line.value(state, "heat_release_sigma"),
    // size is what a signal's digits go by.
    size: signal => line.scales[signal] && Math.abs(line.scales[signal].min + line.scales[signal].max) / 2,
    // limits gives those of a signal's alarms as they stand, each with alarm, severity, value and high.
    limits: (state, signal) => (line.scales[signal]?.limits ?? []).map(limit =>
      limit.of_setpoint ? { ...limit, value: limit.value * line.value(state, `${signal}_setpoint`) } : limit),
    // title is a signal's name, and beside it its role.
    title: name => roleOf(name) ? element("span", {}, `${label(name)} `, element("span", { className: "role" }, roleOf(name))) : label(name),
  });
}
