// A tag shows one signal: its name, its value and its bar. Pressing it opens its faceplate.
import { alarmOn } from "./alarms.js";
import { askedOf, bar } from "./bar.js";
import { button, element, mark, show } from "./dom.js";
import { openFaceplate } from "./faceplate.js";
import { label, number, signed } from "./words.js";

const priorities = { critical: "1", warning: "2", notice: "3" }; // so that colour is never the only sign

function note(line, state, { name, signal }) {
  if (state.quality[name]) return state.quality[name].replaceAll("_", " ");
  const { now, target } = askedOf(line, state, signal), like = line.size(signal);
  return `set ${number(now, like)}${target === undefined ? "" : ` → ${number(target, like)}`}`;
}

function stationFlag(line, state, signal) {
  const station = state.stations?.[signal];
  if (station?.manual) return ["M", "in manual"];
  return station?.bias ? ["B", `bias ${signed(station.bias, line.size(signal))}`] : ["", ""];
}

export function tag(line, column, title = label(column.signal)) {
  const { name, signal, kind, unit } = column, span = (className, ...children) => element("span", { className }, ...children);
  const [value, flag, priority, below] = ["value", "flag", "priority", "note"].map(className => span(className));
  const gauge = bar(line, column), held = line.setpoints.some(s => s.name === signal);
  const node = button("", () => openFaceplate(line, signal), { className: `tag ${kind}`, title: label(signal) });
  node.dataset.signal = signal;
  node.classList.toggle("held", held);
  node.append(span("name", title), span("figure", value, span("unit", unit)), span("flags", flag, priority), gauge.node, ...(held ? [below] : []));

  function update(state) {
    const alarm = alarmOn(state, signal), [letter, meaning] = stationFlag(line, state, signal);
    show(value, number(line.value(state, name), line.size(signal)));
    show(flag, letter, letter && "notice");
    flag.title = meaning;
    show(priority, priorities[alarm] ?? (state.quality[name] ? "?" : ""), alarm ?? (state.quality[name] && "warning"));
    mark(node, priority.dataset.level);
    if (held) show(below, note(line, state, column));
    gauge.update(state);
  }
  return { node, update };
}
