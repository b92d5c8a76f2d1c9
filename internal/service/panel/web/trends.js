import { get } from "./api.js";
import { byId, choice, element } from "./dom.js";
import { label, number, term } from "./words.js";

const spans = [15, 60, 120]; // minutes of plant time
const fetchInterval = 2000; // ms
const mostLines = 4; // in one trend, as there are shades to tell them apart
const leastRange = 0.08; // of a trend, as a share of its level, so that noise does not look like an upset
const leadingRoles = ["furnace_temp", "bed_temp", "lhv", "feed", "primary_air", "co", "nox", "burner"]; // after the setpoints

// groups puts the signals of one role and unit together, a few to a trend. Of the estimates it takes only those that lead.
function groups(line) {
  const order = [...line.setpoints.map(s => s.role), ...leadingRoles];
  const rank = c => order.includes(c.role) ? order.indexOf(c.role) : order.length + (c.role ? 0 : 1);
  const wanted = line.signals.filter(c => c.kind === "sensor" || c.kind === "position" || (c.kind === "estimate" && order.includes(c.role)));
  const found = [];
  for (const column of wanted.sort((a, b) => rank(a) - rank(b))) {
    const group = found.find(g => g[0].role === column.role && g[0].unit === column.unit);
    if (group) group.push(column);
    else found.push([column]);
  }
  return found.flatMap(split);
}

// split shares signals evenly among as few trends as will hold them.
function split(columns) {
  const parts = Math.ceil(columns.length / mostLines), edge = part => Math.ceil(part * columns.length / parts);
  return Array.from({ length: parts }, (_, part) => columns.slice(edge(part), edge(part + 1)));
}

// seriesOf gives each of several signals a line, and pairs a lone one with what is asked of it.
function seriesOf(line, columns) {
  const [{ signal, kind, name }] = columns;
  const series = columns.length > 1 ? columns.map(c => ({ name: label(c.signal), column: c.name })) : [
    { name: "setpoint", role: "reference", column: `${signal}_setpoint` },
    { name: "command", role: "reference", column: `${signal}_command` },
    { name: kind === "sensor" ? "measured" : kind, column: name },
  ];
  return series.map(s => ({ ...s, values: [], at: 1 + line.trended.indexOf(s.column) })).filter(s => s.at > 0);
}

function trend(line, columns) {
  const [{ signal, role, unit }] = columns, several = columns.length > 1, series = seriesOf(line, columns);
  const figure = byId("page-trends").appendChild(element("figure", { className: several ? "chart several" : "chart" }));
  const title = several ? term(role ?? "monitored") : [label(signal), line.roleOf(signal)].filter(Boolean).join(" · ");
  const chart = { title, unit, x_unit: "min", group: "trends", height: 130, x: [], series };
  const plot = stokerChart(figure, chart);
  plot.cursor.drag.x = false; // new data would undo a zoom
  plot.axes[1].values = (_, ticks) => ticks.map(t => Math.abs(t) >= 1000 ? number(t) : String(t));
  plot.axes[0].space = () => 70;
  plot.axes[1].space = () => 18;
  const actuator = line.actuator(signal);
  const showLatest = () => figure.matches(":hover") || plot.data[0].length === 0 || plot.setLegend({ idx: plot.data[0].length - 1 });
  return (minutes, rows, span) => {
    const values = series.map(s => rows.map(row => row[s.at]));
    plot.batch(() => {
      plot.setData([minutes, ...values], false);
      plot.setScale("x", { min: -span, max: 0 });
      plot.setScale("y", rangeOf(values.flat().filter(v => v != null), actuator?.max));
    });
    showLatest();
  };
}

function rangeOf(values, fullScale) {
  if (values.length === 0) return { min: 0, max: 1 };
  const low = Math.min(...values), high = Math.max(...values), middle = (low + high) / 2;
  const half = Math.max(1.15 * (high - low), leastRange * (fullScale ?? Math.abs(middle))) / 2 || 0.5;
  const min = low >= 0 ? Math.max(0, middle - half) : middle - half;
  return { min, max: min + 2 * half };
}

export function trends(line) {
  const plots = groups(line).map(columns => trend(line, columns));
  let rows = [], span = spans[1], cycle = 0, due = 0;
  const minutes = row => Math.min(0, (row[0] - cycle) * line.period_s / 60);

  function draw() {
    const shown = rows.filter(row => minutes(row) >= -span);
    plots.forEach(plot => plot(shown.map(minutes), shown, span));
    markSpan(span);
  }
  const markSpan = choice(byId("page-trends").appendChild(element("div")), spans, s => `${s} min`, chosen => { span = chosen; draw(); });

  async function extend() {
    due = Infinity;
    try {
      const fresh = (await get(`api/history?after=${rows.at(-1)?.[0] ?? 0}`)).rows;
      cycle = Math.max(cycle, fresh.at(-1)?.[0] ?? 0);
      rows = [...rows, ...fresh].filter(row => minutes(row) >= -spans.at(-1));
      draw();
    } catch (error) {
      console.warn(error);
    }
    due = performance.now() + fetchInterval;
  }
  return state => {
    cycle = Math.max(cycle, state.cycle);
    if (performance.now() >= due) extend();
  };
}
