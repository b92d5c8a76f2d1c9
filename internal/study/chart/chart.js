// stokerChart draws a chart into an element, keeps it as wide as that, and returns the uPlot.
function stokerChart(element, chart) {
  const height = chart.height ?? 200;
  const colour = name => () => getComputedStyle(element).getPropertyValue(name).trim();
  const number = (_, v) => v == null ? "–" : String(Number(v.toPrecision(4)));
  let subjects = 0;
  const look = role => ({
    comparison: { stroke: colour("--comparison"), width: 1.25 },
    reference: { stroke: colour("--ink"), width: 1, dash: [5, 4] },
  })[role] ?? { stroke: colour(`--line-${subjects++ % 4 + 1}`), width: 1.25 };
  const axis = { stroke: colour("--faint"), grid: { stroke: colour("--rule"), width: 1 }, ticks: { show: false } };
  const timed = !chart.x_unit;

  const caption = document.createElement("figcaption");
  caption.textContent = chart.unit ? `${chart.title}, ${chart.unit}` : chart.title;
  element.append(caption);

  const plot = new uPlot({
    width: element.clientWidth, height,
    scales: { x: { time: timed } },
    cursor: chart.group ? { sync: { key: chart.group } } : {},
    axes: [
      timed ? axis : { ...axis, size: 28, values: (_, ticks) => ticks.map(t => `${t} ${chart.x_unit}`) },
      { ...axis, size: 58 },
    ],
    series: [
      timed ? {} : { label: chart.x_unit, value: number },
      ...chart.series.map(s => ({ label: s.name, value: number, points: { show: false }, ...look(s.role) })),
    ],
  }, [chart.x, ...chart.series.map(s => s.values)], element);

  new ResizeObserver(() => element.clientWidth && plot.setSize({ width: element.clientWidth, height })).observe(element);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw());
  return plot;
}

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
