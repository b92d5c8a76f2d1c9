// A drawing marks the place of each value with data-tag, and a bed that rises and falls with data-bed.
import { byId, mark, show } from "./dom.js";
import { label, number } from "./words.js";

// The value that an alarm of the process colours.
const alarmed = { low_temp: "furnace_temp", high_temp: "furnace_temp", low_o2: "o2", cold_bed: "bed_temp", bed_temp_unknown: "bed_temp", hot_bed: "bed_temp" };

function shape(parent, tag, attributes) {
  const node = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  return node;
}

function note(line, state, column, like) {
  const beside = suffix => line.value(state, column.signal + suffix);
  if (column.kind === "position") return `command ${number(beside("_command"), like)}`;
  if (state.quality[column.name]) return state.quality[column.name].replaceAll("_", " ");
  const spread = beside("_sigma") == null ? "" : `± ${number(beside("_sigma"), like)}`;
  if (beside("_setpoint") != null) return `${spread ? `${spread} · set` : "setpoint"} ${number(beside("_setpoint"))}`;
  return spread && `${spread} estimated`;
}

function level(state, column) {
  const raised = state.alarms.filter(a => a.active && a.severity !== "notice" && (alarmed[a.name] ?? a.name.split(".")[1]) === column.signal);
  if (raised.some(a => a.severity === "critical")) return "critical";
  return (raised.length > 0 || (column.kind === "sensor" && state.quality[column.name])) && "warning";
}

function tag(line, group) {
  const signal = group.dataset.tag, column = line.column(signal) ?? line.column(`${signal}_position`);
  group.setAttribute("class", `tag ${column?.kind ?? ""}`);
  shape(group, "rect", { width: 132, height: 60, rx: 3 });
  show(shape(group, "text", { x: 8, y: 16 }), label(signal));
  const figure = shape(group, "text", { x: 8, y: 37 }), below = shape(group, "text", { x: 8, y: 53, class: "note" });
  if (!column) return () => show(below, "not measured");
  const value = shape(figure, "tspan", { class: "value" });
  show(shape(figure, "tspan", { class: "unit", dx: 4 }), column.unit);
  const range = line.actuators.find(a => a.name === signal)?.max;
  return state => {
    const now = line.value(state, column.name), like = range ?? line.value(state, `${signal}_setpoint`) ?? now;
    show(value, number(now, like));
    show(below, note(line, state, column, like));
    mark(group, level(state, column));
  };
}

// bed draws the waste on the grate through its two estimated heights.
function bed(line, path) {
  const perMetre = 44, tallest = 1.6;
  return state => {
    const [first, second] = [1, 2].map(n => perMetre * Math.min(Math.max(line.value(state, `bed_height_${n}`) ?? 0, 0), tallest));
    path.setAttribute("d", `M215 320V284Q260 ${324 - first} 312 ${333 - first}T490 ${358 - second}L595 370v4z`);
  };
}

// No flame is drawn while the estimate cannot tell the fire from none.
const flame = (line, path) => state =>
  path.setAttribute("visibility", line.value(state, "heat_release") > 2 * line.value(state, "heat_release_sigma") ? "visible" : "hidden");

export function schematic(line, drawing) {
  const svg = new DOMParser().parseFromString(drawing, "image/svg+xml").documentElement;
  byId("schematic").append(svg);
  const parts = [
    ...[...svg.querySelectorAll("[data-tag]")].map(group => tag(line, group)),
    ...[...svg.querySelectorAll("[data-bed]")].map(path => bed(line, path)),
    ...[...svg.querySelectorAll(".flame")].map(path => flame(line, path)),
  ];
  return state => parts.forEach(update => update(state));
}
