// The overview's small trends: the held values over the last hour.
import { byId, element, show } from "./dom.js";
import { current, linkTo } from "./pages.js";
import { trendChart } from "./trends-chart.js";
import { feed } from "./trends-feed.js";
import { chartsOf, columnsOf } from "./trends-signals.js";

const hour = 3600000, shortest = 30000; // ms
const most = 4, framing = 52; // charts, and px of each beside its plot

export function keyTrends(line) {
  const section = byId("key-trends"), aside = element("span", { className: "aside" }), heading = element("h2", {}, "Last hour", aside);
  const temperatures = ["furnace_temp", "bed_temp"].flatMap(line.withRole).map(c => c.signal);
  const columns = [...new Set([...line.setpoints.map(s => s.name), ...temperatures])].slice(0, most).map(name => columnsOf(line, name));
  const data = feed(draw);
  let charts, view, state;
  section.append(heading);

  function draw() {
    if (section.clientWidth === 0) return;
    charts ??= columns.flatMap(own => chartsOf(line, own)).map(chart => {
      const link = section.appendChild(element("a", { href: linkTo("trends", chart.series[0].column.signal), draggable: false }));
      return trendChart(link, line, chart, { group: "key-trends" });
    });
    const height = Math.max(Math.floor((section.clientHeight - heading.offsetHeight - 24) / charts.length) - framing, 90);
    for (const chart of charts) {
      if (chart.plot.height !== height) chart.plot.setSize({ width: chart.plot.width, height });
      chart.draw(view, data, state);
    }
    show(aside, data.trend.failed ? "not up to date" : state.speed > 1.01 ? "of simulated time" : "");
  }
  return latest => {
    if (current().page !== "overview" || section.clientWidth === 0) return;
    const now = Date.parse(latest.time), span = Math.round(Math.max(hour / latest.speed, shortest));
    [state, view] = [latest, { key: span, names: columns.flat().map(c => c.name), from: now - span, to: now, now, live: true }];
    charts?.forEach(chart => chart.update(state));
    data.follow(view);
  };
}
