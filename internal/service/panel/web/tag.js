// A tag shows one signal: its name, its value and its bar. Pressing it opens its faceplate.
import { symbol } from "./alarms-rows.js";
import { alarmsOn } from "./alarms.js";
import { askedOf, bar } from "./bar.js";
import { button, element, list, mark, show, showName } from "./dom.js";
import { openFaceplate } from "./faceplate.js";
import { label, number, signed } from "./words.js";

function note(line, state, signal) {
  const { now, target } = askedOf(line, state, signal), like = line.size(signal);
  return `set ${number(now, like)}${target === undefined ? "" : ` → ${number(target, like)}`}`;
}

function stationFlag(line, state, signal) {
  const station = state.stations?.[signal];
  if (station?.manual) return ["M", "in manual"];
  return station?.bias ? ["B", `bias ${signed(station.bias, line.size(signal))}`] : ["", ""];
}

export function tag(line, column, title = label(column.signal)) {
  const { signal, kind, unit } = column, span = (className, ...children) => element("span", { className }, ...children);
  const [heading, value, flag, sign, below] = ["name", "value", "flag", "sign", "note"].map(className => span(className));
  const gauge = bar(line, column), held = line.setpoints.some(s => s.name === signal);
  const node = button("", () => openFaceplate(line, signal), { className: `tag ${kind}`, title: label(signal) });
  const showSign = list(sign, severity => severity ? symbol(severity) : span("unsure", "?"));
  showName(heading, title);
  node.dataset.signal = signal;
  node.classList.toggle("held", held);
  node.append(heading, span("figure", value, span("unit", unit)), span("flags", flag, sign), gauge.node, ...(held ? [below] : []));

  function update(state) {
    const alarm = alarmsOn(state, signal)[0]?.severity, bad = line.flaw(state, column), [letter, meaning] = stationFlag(line, state, signal);
    show(value, number(line.reading(state, column), line.size(signal)));
    show(flag, letter, letter && "notice");
    flag.title = meaning;
    showSign(alarm || bad ? [alarm] : []);
    mark(node, alarm ?? (bad && "warning"));
    if (held) show(below, bad ?? note(line, state, signal));
    gauge.update(state);
  }
  return { node, update };
}
