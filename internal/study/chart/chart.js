// stokerChart draws a chart into an element, keeps it as wide as that, and returns the uPlot. adjust may change uPlot's options first.
const stokerChart = (() => {
  const day = 86400, markRow = 14; // s, px
  const severities = ["notice", "warning", "critical"];
  const digits = value => value == null ? "–" : String(Math.abs(value) >= 1e4 ? Math.round(value) : Number(value.toPrecision(4)));
  const formatDate = uPlot.fmtDate("{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}");
  const dateAndTime = seconds => formatDate(new Date(Math.round(seconds * 1000)));

  // timeTicks gives the date under the first time of each day. It leaves out what the right edge would cut.
  function timeTicks(plot, ticks, _axis, space, step) {
    const parts = ticks.map(tick => dateAndTime(tick).split(" "));
    const labels = parts.map(([date, time], i) => step >= day ? date : time.slice(0, step < 60 ? 8 : 5) + (date === parts[i - 1]?.[0] ? "" : `\n${date}`));
    return labels.map((label, i) => label.length > 5 && (plot.scales.x.max - ticks[i]) / step * space < 24 ? "" : label);
  }

  // The corners of each kind's shape, around its middle.
  const shapes = {
    alarm: [[-1.1, -1], [1.1, -1], [0, 1]],
    mode: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]],
    command: Array.from({ length: 12 }, (_, i) => [0.9 * Math.cos(i * Math.PI / 6), 0.9 * Math.sin(i * Math.PI / 6)]),
    event: [[0, -1], [1, 0], [0, 1], [-1, 0]],
  };

  function stroke(ctx, points, dash = []) {
    ctx.beginPath();
    points.forEach(point => ctx.lineTo(...point));
    ctx.setLineDash(dash.map(length => length * uPlot.pxRatio));
    ctx.stroke();
  }

  function drawLimits(plot, limits, colour) {
    const { ctx, bbox: { left, top, width }, scales: { y: range } } = plot, px = uPlot.pxRatio;
    Object.assign(ctx, { font: `${10 * px}px system-ui, sans-serif`, textAlign: "left", textBaseline: "bottom", fillStyle: colour("--faint"), lineWidth: px });
    let written = -Infinity;
    for (const limit of limits.filter(l => l.value >= range.min && l.value <= range.max).sort((a, b) => b.value - a.value)) {
      const y = Math.round(plot.valToPos(limit.value, "y", true)) + 0.5;
      ctx.strokeStyle = colour(severities.includes(limit.severity) ? `--${limit.severity}` : "--faint");
      stroke(ctx, [[left, y], [left + width, y]], [8, 3, 2, 3]);
      written = Math.max(y - top < 11 * px ? y + 12 * px : y - px, written + 11 * px);
      ctx.fillText(`${limit.name} ${digits(limit.value)}`, left + 4 * px, written);
    }
  }

  // The gravest mark is drawn last. Lines are left out where there are so many that they would hide the data.
  function drawMarks(plot, marks, colour) {
    const { ctx, bbox: { top, width, height }, scales: { x: range } } = plot, px = uPlot.pxRatio, size = 5 * px;
    const shown = marks.filter(m => m.x >= range.min && m.x <= range.max).sort((a, b) => severities.indexOf(a.severity) - severities.indexOf(b.severity));
    const fills = new Map(severities.map(severity => [severity, colour(`--${severity}`)])), plain = colour("--comparison"), edge = colour("--ink");
    ctx.lineWidth = px;
    for (const mark of shown) {
      const x = Math.round(plot.valToPos(mark.x, "x", true)) + 0.5, y = top - markRow / 2 * px;
      ctx.fillStyle = ctx.strokeStyle = fills.get(mark.severity) ?? plain;
      if (shown.length < width / (20 * px)) stroke(ctx, [[x, top], [x, top + height]], [2, 3]);
      const corners = (shapes[mark.kind] ?? shapes.event).map(([dx, dy]) => [x + dx * size, y + dy * size]);
      ctx.strokeStyle = edge;
      stroke(ctx, [...corners, corners[0]]);
      ctx.fill();
    }
  }

  // explainMarks shows the text of the marks near a pointer.
  function explainMarks(plot, notes, when) {
    const most = 6;
    const tip = plot.over.appendChild(Object.assign(document.createElement("div"), { className: "chart-tip", hidden: true }));
    let pointer;
    function explain() {
      const box = pointer && plot.over.getBoundingClientRect(), at = pointer?.clientX - box?.left, reach = pointer?.pointerType === "mouse" ? 7 : 22;
      const near = pointer ? notes.marks.filter(mark => Math.abs(plot.valToPos(mark.x, "x") - at) <= reach) : [];
      tip.hidden = near.length === 0;
      if (tip.hidden) return;
      const gravest = near.toSorted((a, b) => severities.indexOf(b.severity) - severities.indexOf(a.severity)).slice(0, most);
      const lines = gravest.sort((a, b) => a.x - b.x).map(mark => `${when(mark.x)}  ${mark.text}`);
      tip.textContent = [...lines, ...near.length > most ? [`and ${near.length - most} more: zoom in`] : []].join("\n");
      Object.assign(tip.style, at < box.width / 2 ? { left: `${at + 10}px`, right: "" } : { left: "", right: `${box.width - at + 10}px` });
    }
    const follow = event => { pointer = event; explain(); }, wrap = plot.over.parentElement;
    wrap.addEventListener("pointermove", follow);
    wrap.addEventListener("pointerdown", follow);
    wrap.addEventListener("pointerleave", event => event.pointerType === "mouse" && follow());
    plot.hooks.draw.push(explain);
  }

  return (element, chart, adjust = () => {}) => {
    const height = chart.height ?? 200, timed = !chart.x_unit;
    const notes = { marks: chart.marks ?? [], limits: chart.limits ?? [] };
    const colour = name => getComputedStyle(element).getPropertyValue(name).trim(), pen = name => () => colour(name);
    let subjects = 0;
    const look = role => ({
      comparison: { stroke: pen("--comparison"), width: 1.25 },
      reference: { stroke: pen("--ink"), width: 1, dash: [5, 4] },
    })[role] ?? { stroke: pen(`--line-${subjects++ % 4 + 1}`), width: 1.25 };
    const axis = { stroke: pen("--faint"), grid: { stroke: pen("--rule"), width: 1 }, ticks: { show: false } };
    function range(_, low, high) {
      const held = [low, high, ...notes.limits.map(limit => limit.value)].filter(Number.isFinite);
      return held.length ? uPlot.rangeNum(Math.min(...held), Math.max(...held), 0.1, true) : [0, 1];
    }
    function drawNotes(plot) {
      plot.ctx.save();
      drawLimits(plot, notes.limits, colour);
      drawMarks(plot, notes.marks, colour);
      plot.ctx.restore();
    }

    const caption = document.createElement("figcaption");
    caption.textContent = chart.unit ? `${chart.title}, ${chart.unit}` : chart.title;
    element.append(caption);

    const options = {
      width: element.clientWidth, height, padding: [markRow + 2, null, null, null],
      scales: { x: { time: timed }, y: { range } },
      cursor: chart.group ? { sync: { key: chart.group } } : {},
      axes: [
        timed ? { ...axis, size: 38, space: (_plot, _axis, min, max) => max - min > day ? 84 : 68, values: timeTicks } : { ...axis, size: 28, values: (_, ticks) => ticks.map(t => `${t} ${chart.x_unit}`) },
        { ...axis, size: 58, values: (_, ticks) => ticks.map(t => String(Number(t.toPrecision(7)))) },
      ],
      series: [
        timed ? { label: "Time", value: (_, t) => t == null ? "–" : dateAndTime(t) } : { label: chart.x_unit, value: (_, v) => digits(v) },
        ...chart.series.map(s => ({ label: s.name, value: (_, v) => digits(v), points: { show: false }, ...look(s.role) })),
      ],
      hooks: { draw: [drawNotes] },
    };
    adjust(options);
    const plot = new uPlot(options, [chart.x, ...chart.series.map(s => s.values)], element);
    explainMarks(plot, notes, x => timed ? dateAndTime(x) : `${digits(x)} ${chart.x_unit}`);
    plot.notes = notes;
    plot.annotate = changed => { Object.assign(notes, changed); plot.redraw(false); };

    const resized = new ResizeObserver(() => element.clientWidth && plot.setSize({ width: element.clientWidth, height: plot.height }));
    const scheme = matchMedia("(prefers-color-scheme: dark)"), redraw = () => plot.redraw();
    resized.observe(element);
    scheme.addEventListener("change", redraw);
    plot.hooks.destroy = [() => { resized.disconnect(); scheme.removeEventListener("change", redraw); }];
    return plot;
  };
})();

// A chart in a closed section waits until that opens.
addEventListener("DOMContentLoaded", () => {
  const draw = root => root.querySelectorAll("figure.chart > script").forEach(data => {
    const element = data.parentElement;
    if (element.closest("details:not([open])")) return;
    data.remove();
    stokerChart(element, JSON.parse(data.textContent));
  });
  draw(document);
  document.addEventListener("toggle", event => draw(event.target), true);
});
