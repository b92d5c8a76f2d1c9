// One chart of a trend: the means as lines, a band from least to greatest, and readouts of its own.
import { element, show } from "./dom.js";
import { dateAndTime, number } from "./words.js";

const leastRange = 0.08; // as a share of the level, so that noise does not look like an upset

function rangeOf(values, limits, fullScale) {
  const held = [...values, ...limits].filter(Number.isFinite);
  if (held.length === 0) return [0, 1];
  const low = Math.min(...held), high = Math.max(...held), middle = (low + high) / 2;
  const half = Math.max(1.15 * (high - low), leastRange * (fullScale ?? Math.abs(middle))) / 2 || 0.5;
  const min = low >= 0 ? Math.max(-half / 20, middle - half) : middle - half;
  return [min, min + 2 * half];
}

// drawBands also dots a point that has no neighbour, and ticks the foot of the chart where a point lacks some of its cycles.
function drawBands(plot, { time, step, coarsest }, lines) {
  const { ctx, bbox } = plot, px = uPlot.pxRatio, x = t => plot.valToPos(t / 1000, "x", true), y = v => plot.valToPos(v, "y", true);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.setLineDash([]);
  ctx.lineWidth = px;
  lines.forEach(({ least, mean, greatest, partial }, n) => {
    const band = new Path2D(), dots = new Path2D(), edges = [new Path2D(), new Path2D()];
    time.forEach((t, i) => {
      if (mean[i] == null) return;
      const width = Math.max(x(t + Math.min((time[i + 1] ?? t + step) - t, coarsest)) - x(t), 1.5 * px);
      if (greatest[i] > least[i]) band.rect(x(t) - width / 2, y(greatest[i]), width, y(least[i]) - y(greatest[i]));
      const joined = mean[i - 1] != null && (greatest[i] > least[i] || greatest[i - 1] > least[i - 1]);
      [least, greatest].forEach((values, side) => edges[side][joined ? "lineTo" : "moveTo"](x(t), y(values[i])));
      if (mean[i - 1] == null && mean[i + 1] == null) dots.rect(x(t) - 1.5 * px, y(mean[i]) - 1.5 * px, 3 * px, 3 * px);
    });
    partial.forEach(t => dots.rect(x(t) - px, bbox.top + bbox.height - 5 * px, 2 * px, 5 * px));
    ctx.fillStyle = ctx.strokeStyle = plot.series[n + 1].stroke(plot, n + 1);
    ctx.globalAlpha = 1;
    ctx.fill(dots);
    ctx.globalAlpha = 0.25 / lines.length;
    ctx.fill(band);
    ctx.globalAlpha = 0.4;
    edges.forEach(edge => ctx.stroke(edge));
  });
  ctx.restore();
}

// pointAt gives the index of the point nearest to a time, or -1 outside the data. In a gap it is that of the gap.
function pointAt({ time, coarsest }, means, at, reach) {
  const before = time.findLastIndex(t => t <= at), after = before + 1;
  const near = i => Math.abs(time[i] - at) <= Math.max(reach, coarsest, 1000);
  if (before < 0 || after === time.length) return [before, after].find(near) ?? -1;
  const inGap = means.every(mean => mean[before] == null);
  return time[after] - at < at - time[before] && (!inGap || near(after)) ? after : before;
}

const limitName = limit => `${limit.high ? "High" : "Low"}${limit.severity === "critical" ? ", critical" : ""}`;

// trendChart takes a chart of chartsOf. What it returns draws a view with a feed's data, and updates the readouts with a state.
export function trendChart(parent, line, chart, { group, height }) {
  const figure = parent.appendChild(element("figure", { className: "chart trend" }));
  const none = { time: [], step: 1000, coarsest: 1000, signals: [] };
  let view = { from: 0, to: 1000 }, trend = none, lines = [], range = [0, 1], state;

  const when = element("time", { className: "faint" });
  const readouts = chart.series.map(() => element("output"));
  function read(plot) {
    const { left } = plot.cursor, pointed = left >= 0, current = !pointed && view.live;
    const at = pointed ? plot.posToVal(left, "x") * 1000 : view.to;
    const i = pointAt(trend, lines.map(l => l.mean), at, 3 * (view.to - view.from) / plot.width);
    show(when, current ? "now" : dateAndTime(trend.time[i] ?? at));
    lines.forEach(({ least, mean, greatest }, n) => {
      const like = Math.max(...range.map(Math.abs)), [low, high] = [least[i], greatest[i]].map(v => number(v, like));
      if (current) show(readouts[n], number(line.value(state, chart.series[n].column.name), like));
      else show(readouts[n], number(mean[i], like) + (low === high ? "" : ` (${low} to ${high})`));
    });
  }

  const plot = stokerChart(figure, { ...chart, group, height, x: [], series: chart.series.map(s => ({ ...s, values: [] })) }, options => {
    options.legend = { show: false };
    Object.assign(options.cursor, { y: false, points: { show: false }, bind: { mousedown: () => null, dblclick: () => null } }); // gestures are our own
    options.scales.x.range = () => [view.from / 1000, view.to / 1000];
    options.scales.y.range = () => range;
    options.axes[1].space = 22;
    options.padding[1] = 12;
    Object.assign(options.hooks, { drawAxes: [plot => drawBands(plot, trend, lines)], setCursor: [read] });
  });
  figure.querySelector("figcaption").append(" ", when);
  let subjects = 0;
  figure.append(element("div", { className: "readouts" }, ...chart.series.map((s, n) =>
    element("span", { className: s.role || `line-${++subjects}` }, element("span", {}, s.name), readouts[n]))));

  function draw(shown, data, latest, withLimits = true) {
    [view, trend, state] = [shown, data.trend.value ?? none, latest];
    const blank = trend.time.map(() => null), inView = (_, i) => trend.time[i] + trend.coarsest >= view.from && trend.time[i] <= view.to;
    lines = chart.series.map(s => trend.signals.find(signal => signal.name === s.column.name) ?? { least: blank, mean: blank, greatest: blank, partial: [] });
    const all = chart.signals.flatMap(signal => line.limits(state, signal)).map(limit => ({ name: limitName(limit), value: limit.value }));
    const limits = all.filter((limit, i) => all.findIndex(other => other.value === limit.value) === i);
    const values = lines.flatMap(l => [...l.least.filter(inView), ...l.greatest.filter(inView)]);
    range = rangeOf(values, withLimits ? limits.map(limit => limit.value) : [], line.actuator(chart.signals[0])?.max);
    plot.batch(() => {
      plot.annotate({ limits, marks: (data.events.value?.events ?? []).map(event => ({ ...event, x: event.time / 1000 })) });
      plot.setData([trend.time.map(t => t / 1000), ...lines.map(l => l.mean)]);
    });
    read(plot);
  }
  figure.plot = plot;
  return { plot, draw, update: latest => { state = latest; read(plot); }, remove: () => { plot.destroy(); figure.remove(); } };
}
