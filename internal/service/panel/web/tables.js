import { byId, cell, row, show } from "./dom.js";
import { label, number } from "./words.js";

// table adds a row for each item. fill gives the texts, or [text, level], of its cells.
function table(id, items, title, classes, fill) {
  const rows = items.map(() => classes.map(name => cell(name)));
  byId(id).append(...items.map((item, i) => row(title(item), ...rows[i])));
  return state => items.forEach((item, i) => fill(item, state).forEach((content, j) => show(rows[i][j], ...[content].flat())));
}

function health(line, state, name) {
  if (state.quality[name]) return [state.quality[name].replaceAll("_", " "), "warning"];
  return line.value(state, `${name}_rejected`) ? ["not believed", "notice"] : "good";
}

export function sensors(line) {
  const columns = line.columns.filter(c => c.kind === "sensor");
  return table("sensors", columns, c => line.title(c.name), ["number", "number faint", "unit", "faint"], (c, state) =>
    [number(line.value(state, c.name)), number(line.value(state, `${c.name}_estimate`)), c.unit, health(line, state, c.name)]);
}

export function estimates(line) {
  const columns = line.signals.filter(c => c.kind === "soft" || c.kind === "estimate");
  return table("estimates", columns, c => label(c.signal), ["number", "unit", "unit"], (c, state) => {
    const value = line.value(state, c.name), sigma = line.value(state, `${c.signal}_sigma`);
    return [number(value), sigma == null ? "" : `± ${number(sigma, value)}`, c.unit];
  });
}

function broker(line, { connected, problem, refusal }) {
  if (!line.broker) return "no broker configured";
  if (refusal) return [`${line.broker} refuses ${refusal}`, "warning"];
  if (connected) return `connected to ${line.broker}`;
  return problem ? [`retrying ${line.broker}: ${problem}`, "warning"] : `connecting to ${line.broker}`;
}

export function system(line) {
  const spread = s => `median ${s.p50.toFixed(0)} µs, 99 % ${s.p99.toFixed(0)} µs, most ${s.max.toFixed(0)} µs`;
  const facts = [
    ["Enable", state => line.value(state, "enable") ? "on" : ["off", "notice"]],
    ["Cycles", ({ timing }) => [`${timing.cycles}, ${timing.missed} missed`, timing.missed > 0 && "notice"]],
    ["Wake", ({ timing }) => spread(timing.wake_us)],
    ["Step", ({ timing }) => spread(timing.step_us)],
    ["MQTT", ({ mqtt }) => broker(line, mqtt)],
    line.broker && ["Messages", ({ mqtt }) => [`${mqtt.published} published, ${mqtt.spooled} spooled, ${mqtt.dropped} dropped`, mqtt.dropped > 0 && "warning"]],
    ["Version", () => line.version],
  ].filter(Boolean);
  return table("system", facts, ([title]) => title, [""], ([, fact], state) => [fact(state)]);
}
