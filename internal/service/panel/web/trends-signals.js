// What a column is called, and which columns share a chart.
import { label, term } from "./words.js";

export const mostChosen = 44; // and a linked signal's, in one request
const mostLines = 4; // in one chart, as there are shades to tell them apart
const usualRoles = ["furnace_temp", "bed_temp", "feed", "grate", "primary_air", "secondary_air", "burner", "lhv", "co", "nox"]; // after the held values
const levelKinds = ["sensor", "position", "soft", "estimate", "setpoint", "command"]; // on the signal's own scale
const looks = { setpoint: "reference", command: "reference", estimate: "comparison" };

// aspect says which of its signal's columns this is, or is "" for the signal itself.
const aspect = column => column.kind === "uncertainty" ? "uncertainty" : column.name.slice(column.signal.length + 1);

export const nameOf = column => [label(column.signal), aspect(column)].filter(Boolean).join(" ");

// columnsOf gives a signal and what is asked of it. A column's own name will do too.
export function columnsOf(line, name) {
  const asked = line.columns.filter(c => c.signal === name && looks[c.kind] === "reference");
  return [...new Set([line.shown(name) ?? line.column(name), ...asked])].filter(Boolean);
}

// usualChoice is the held values, and the usual roles. Where several signals share a role, it leaves out their commands.
export function usualChoice(line) {
  const roles = [...new Set([...line.setpoints.map(s => s.role), ...usualRoles, ...line.actuators.map(a => a.role)])];
  const columns = roles.map(line.withRole).flatMap(found => found.length === 1 ? columnsOf(line, found[0].signal) : found);
  return columns.slice(0, mostChosen).map(c => c.name);
}

// evenly shares columns among as few charts as will hold them.
function evenly(columns) {
  const parts = Math.ceil(columns.length / mostLines), edge = part => Math.ceil(part * columns.length / parts);
  return Array.from({ length: parts }, (_, part) => columns.slice(edge(part), edge(part + 1)));
}

function groupBy(items, key) {
  const groups = new Map();
  items.forEach(item => groups.set(key(item), [...groups.get(key(item)) ?? [], item]));
  return [...groups.values()];
}

// chartsOf puts the columns of one signal together, and lone ones with others of their role, kind and unit.
export function chartsOf(line, columns) {
  const bySignal = groupBy(columns, c => JSON.stringify([c.signal, levelKinds.includes(c.kind) || c.name]));
  const alike = groupBy(bySignal, group => group.length > 1 ? group : JSON.stringify([group[0].role, group[0].kind, group[0].unit, aspect(group[0])]));
  return alike.flatMap(groups => groups.length > 1 ? evenly(groups.flat()) : groups).map(group => chartOf(line, group));
}

function chartOf(line, columns) {
  const [first] = columns, signals = [...new Set(columns.map(c => c.signal))], level = levelKinds.includes(first.kind);
  const chart = { unit: first.unit, signals: level ? signals : [] };
  if (signals.length > 1) {
    const title = [term(first.role ?? "monitored"), first.kind === "position" ? "" : aspect(first)].filter(Boolean).join(" ");
    return { ...chart, title, series: columns.map(column => ({ column, name: label(column.signal) })) };
  }
  const main = columns.find(c => c === line.shown(c.signal)) ?? first;
  const series = [...columns.filter(c => c !== main), main].map(column => ({
    column, name: aspect(column) || (column.kind === "sensor" ? "measured" : column.kind === "estimate" ? "estimate" : "value"), role: column === main ? "" : looks[column.kind],
  }));
  return { ...chart, title: [level ? label(first.signal) : nameOf(first), line.roleOf(first.signal)].filter(Boolean).join(" · "), series };
}
