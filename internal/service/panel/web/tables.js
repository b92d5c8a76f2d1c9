import { button, byId, cell, row, show } from "./dom.js";
import { openFaceplate } from "./faceplate.js";
import { number, signed } from "./words.js";

// table adds a row for each item. fill gives the texts, or [text, level], of its cells.
function table(id, items, title, classes, fill) {
  const rows = items.map(() => classes.map(name => cell(name)));
  byId(id).append(...items.map((item, i) => row(title(item), ...rows[i])));
  return state => items.forEach((item, i) => fill(item, state).forEach((content, j) => show(rows[i][j], ...[content].flat())));
}

const opener = line => ({ signal }) => button(line.title(signal), () => openFaceplate(line, signal), { className: "plain", value: signal });

function station(line, state, { signal }) {
  const own = state.stations?.[signal], { operated } = line.actuator(signal);
  if (own?.manual) return ["manual", "notice"];
  if (own?.bias) return [`bias ${signed(own.bias, line.size(signal))}`, "notice"];
  return operated ? "yours to set" : ["auto", "fallback"].includes(state.mode) ? "auto" : "";
}

export function actuators(line) {
  const columns = line.columns.filter(c => c.kind === "position");
  return table("actuators", columns, opener(line), ["number", "number faint", "unit", "faint"], (c, state) =>
    [...[line.reading(state, c), line.value(state, `${c.signal}_command`)].map(value => number(value, line.size(c.signal))), c.unit, station(line, state, c)]);
}

function health(line, state, name) {
  if (state.quality[name]) return [state.quality[name].replaceAll("_", " "), "warning"];
  return line.value(state, `${name}_rejected`) ? ["not believed", "notice"] : "good";
}

export function sensors(line) {
  const columns = line.columns.filter(c => c.kind === "sensor");
  return table("sensors", columns, opener(line), ["number", "number faint", "unit", "faint"], (c, state) =>
    [number(line.value(state, c.name)), number(line.value(state, `${c.name}_estimate`)), c.unit, health(line, state, c.name)]);
}

export function estimates(line) {
  const columns = line.signals.filter(c => c.kind === "soft" || c.kind === "estimate");
  return table("estimates", columns, opener(line), ["number", "unit", "unit"], (c, state) => {
    const value = line.value(state, c.name), sigma = line.value(state, `${c.signal}_sigma`);
    return [number(value), sigma == null ? "" : `± ${number(sigma, value)}`, c.unit];
  });
}

function client(broker, { connected, problem, refusal, published, spooled, dropped }) {
  const messages = ` · ${published} published, ${spooled} spooled, ${dropped} dropped`;
  if (refusal) return [`${broker} refuses ${refusal}${messages}`, "warning"];
  if (connected) return [`connected to ${broker}${messages}`, dropped > 0 && "warning"];
  return problem ? [`retrying ${broker}: ${problem}${messages}`, "warning"] : `connecting to ${broker}${messages}`;
}

export function system(line) {
  const spread = s => `median ${s.p50.toFixed(0)} µs, 99 % ${s.p99.toFixed(0)} µs, most ${s.max.toFixed(0)} µs`;
  const facts = [
    ["Enable", state => line.value(state, "enable") ? "on" : ["off", "notice"]],
    ["Cycles", ({ timing }) => [`${timing.cycles}, ${timing.missed} missed`, timing.missed > 0 && "notice"]],
    ["Wake", ({ timing }) => spread(timing.wake_us)],
    ["Step", ({ timing }) => spread(timing.step_us)],
    ["MQTT", ({ mqtt }) => line.broker ? client(line.broker, mqtt) : "no broker configured"],
    ["Sparkplug", ({ sparkplug }) => sparkplug ? client("its broker", sparkplug) : "off"],
    ["Version", () => line.version],
  ];
  return table("system", facts, ([title]) => title, [""], ([, fact], state) => [fact(state)]);
}
