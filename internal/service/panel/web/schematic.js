// A drawing marks the place of each role with data-tag, what belongs to one with data-for, and a bed that rises and falls with data-bed.
import { byId, mark, show } from "./dom.js";
import { label, number, term } from "./words.js";

// The role that an alarm of the process colours.
const alarmed = { low_temp: "furnace_temp", high_temp: "furnace_temp", low_o2: "o2", cold_bed: "bed_temp", bed_temp_unknown: "bed_temp", hot_bed: "bed_temp" };

const roles = { grate_speed: "grate" }; // of the tags that are not named after theirs
const longestTitle = 19; // letters

function shape(parent, tag, attributes) {
  const node = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  return node;
}

// together gives one figure for the signals of a role: the sum of flows, and otherwise the mean.
function together(line, columns) {
  const adds = columns[0].kind === "position" && columns[0].role !== "grate" && columns[0].unit !== "%";
  const combine = values => values.some(v => v == null) ? null : values.reduce((sum, v) => sum + v) / (adds ? 1 : values.length);
  return {
    how: columns.length > 1 ? `${adds ? "sum" : "mean"} of ${columns.length}` : "",
    range: combine(columns.map(c => line.actuator(c.signal)?.max)),
    value: (state, suffix) => combine(columns.map(c => line.value(state, suffix ? c.signal + suffix : c.name))),
  };
}

function note(state, column, figure, like) {
  const beside = suffix => figure.value(state, suffix);
  if (column.kind === "position") return `command ${number(beside("_command"), like)}`;
  if (state.quality[column.name]) return state.quality[column.name].replaceAll("_", " ");
  const spread = beside("_sigma") == null ? "" : `± ${number(beside("_sigma"), like)}`;
  if (beside("_setpoint") != null) return `${spread ? `${spread} · set` : "setpoint"} ${number(beside("_setpoint"))}`;
  return spread && `${spread} estimated`;
}

function level(state, columns) {
  const concerns = (alarm, column) => alarmed[alarm.name] ? alarmed[alarm.name] === column.role : alarm.name.replace(/^[^.]*\.?/, "") === column.signal;
  const raised = state.alarms.filter(a => a.active && a.severity !== "notice" && columns.some(c => concerns(a, c)));
  if (raised.some(a => a.severity === "critical")) return "critical";
  return (raised.length > 0 || columns.some(c => c.kind === "sensor" && state.quality[c.name])) && "warning";
}

// tagged returns the columns behind a tag. Signals in different units make no one figure, so the first stands for them.
function tagged(line, name) {
  const columns = line.withRole(roles[name] ?? name);
  return columns.every(c => c.unit === columns[0].unit) ? columns : columns.slice(0, 1);
}

function tag(line, group) {
  const columns = tagged(line, group.dataset.tag), [column] = columns, figure = together(line, columns);
  const title = figure.how ? `${term(column.role)}, ${figure.how}` : label(column.signal);
  group.setAttribute("class", `tag ${column.kind}`);
  show(shape(group, "title", {}), columns.map(c => label(c.signal)).join(", "));
  shape(group, "rect", { width: 132, height: 60, rx: 3 });
  const squeeze = title.length > longestTitle ? { textLength: 118, lengthAdjust: "spacingAndGlyphs" } : {};
  show(shape(group, "text", { x: 8, y: 16, ...squeeze }), title.length > 28 ? `${title.slice(0, 13)}…${title.slice(-13)}` : title);
  const text = shape(group, "text", { x: 8, y: 37 }), below = shape(group, "text", { x: 8, y: 53, class: "note" });
  const value = shape(text, "tspan", { class: "value" });
  show(shape(text, "tspan", { class: "unit", dx: 4 }), column.unit);
  return state => {
    const now = figure.value(state), like = figure.range ?? figure.value(state, "_setpoint") ?? now;
    show(value, number(now, like));
    show(below, note(state, column, figure, like) || line.roleOf(column.signal));
    mark(group, level(state, columns));
  };
}

// heights gives the bed's at a quarter and at three quarters of the grate, in m. A depth in % is drawn on a usual bed.
function heights(line, state) {
  const estimate = role => line.value(state, line.withRole(role)[0]?.name);
  if (estimate("bed_depth") == null) return [estimate("bed_height_1") ?? 0, estimate("bed_height_2") ?? 0];
  const first = 0.8 * estimate("bed_depth") / 100;
  return [first, first * Math.min(Math.max(((estimate("fire_end") ?? 60) - 50) / 50, 0.1), 1)];
}

// bed draws the waste on the grate.
function bed(line, path) {
  const perMetre = 44, tallest = 1.6;
  return state => {
    const [first, second] = heights(line, state).map(height => perMetre * Math.min(Math.max(height, 0), tallest));
    path.setAttribute("d", `M215 320V284Q260 ${324 - first} 312 ${333 - first}T490 ${358 - second}L595 370v4z`);
  };
}

// No flame is drawn while the estimate cannot tell the fire from none.
const flame = (line, path) => state =>
  path.setAttribute("visibility", line.value(state, "heat_release") > 2 * line.value(state, "heat_release_sigma") ? "visible" : "hidden");

export function schematic(line, drawing) {
  const svg = new DOMParser().parseFromString(drawing, "image/svg+xml").documentElement;
  for (const node of svg.querySelectorAll("[data-tag], [data-for]")) {
    if (tagged(line, node.dataset.tag ?? node.dataset.for).length === 0) node.remove();
  }
  byId("schematic").append(svg);
  const parts = [
    ...[...svg.querySelectorAll("[data-tag]")].map(group => tag(line, group)),
    ...[...svg.querySelectorAll("[data-bed]")].map(path => bed(line, path)),
    ...[...svg.querySelectorAll(".flame")].map(path => flame(line, path)),
  ];
  return state => parts.forEach(update => update(state));
}
