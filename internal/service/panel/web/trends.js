// The page of trends.
import { button, byId, element, show } from "./dom.js";
import { current, linkTo } from "./pages.js";
import { trendChart } from "./trends-chart.js";
import { signalChoice } from "./trends-choice.js";
import { banded, download, zoneOf } from "./trends-csv.js";
import { feed } from "./trends-feed.js";
import { gestures } from "./trends-gestures.js";
import { keyTrends } from "./trends-key.js";
import { chartsOf, columnsOf, nameOf } from "./trends-signals.js";
import { spanText, timeView } from "./trends-view.js";
import { dateAndTime } from "./words.js";

const settleTime = 150; // ms after a gesture, so that a drag asks once

function summary(view, trend) {
  const parts = [`${view.live ? "Live" : "Paused"}: ${dateAndTime(view.from)} to ${dateAndTime(view.to)}, UTC${zoneOf(view.to)}`];
  if (trend && banded(trend)) parts.push(`mean and range of each ${spanText(trend.step)}${trend.coarsest > trend.step ? `, older data of each ${spanText(trend.coarsest)}` : ""}`);
  if (trend) parts.push(`data since ${dateAndTime(trend.oldest).slice(0, -3)}${trend.recorded ? "" : " (not recorded)"}`);
  return parts.join(" · ");
}

// shortfalls says why the charts may not show all that happened.
function shortfalls(line, { trend: { value: trend, failed }, events }) {
  const changedUnit = trend?.signals.filter(s => s.other_unit).map(s => nameOf(line.column(s.name))) ?? [];
  return [
    failed && "The controller does not answer for the trends. Trying again.",
    trend?.late && "The recording could not be read in time. Trying again.",
    trend?.pending && "Parts of the recording are missing here until they have been summarised.",
    trend?.damaged && "Part of the recording is damaged, and is left out.",
    trend?.time.length === 0 && !trend.late && !trend.pending && "There is no data for this time.",
    changedUnit.length && `What was recorded in another unit is left out: ${changedUnit.join(", ")}.`,
    events.failed ? "Markers are not available." : events.value?.more && "There are too many events to mark them all: zoom in.",
  ].filter(Boolean);
}

function trendsPage(line) {
  const page = byId("page-trends"), toolbar = element("div", { className: "toolbar" });
  const status = element("span", { id: "trend-status" }), notes = element("p", { id: "trend-notes", className: "notice", role: "status", hidden: true });
  const linked = element("div", { id: "trend-linked" }), grid = element("div", { id: "trend-charts" }), scroller = element("div", { className: "scroller" }, linked, grid);
  const key = element("span", {}, "▼ alarm  ■ mode  ● command  ╻ data missing");
  page.append(element("section", {}, toolbar, element("p", { className: "summary" }, status, key), notes), scroller);

  const data = feed(draw), time = timeView(toolbar, draw), chosen = signalChoice(page, line, draw);
  const withLimits = button("Limits", () => { withLimits.ariaPressed = withLimits.ariaPressed !== "true"; draw(); },
    { ariaPressed: "true", title: "Scale each chart to hold its limits, or only its data" });
  const save = button("CSV", () => download(line, time.shown(), data.trend.value, data.events.value?.events ?? []), { id: "trend-csv", disabled: true });
  toolbar.append(element("span", { className: "buttons" }, withLimits, button("Signals…", chosen.open, { id: "trend-signals" }), save));

  let state, charts = [], names = [], built, settling;
  const view = () => ({ ...time.shown(), names, key: `${time.shown().key} ${names}` });

  function build(subject) {
    const own = subject ? columnsOf(line, subject) : [], wanted = JSON.stringify([subject, chosen.names()]);
    if (wanted === built) return;
    charts.forEach(chart => chart.remove());
    linked.replaceChildren(...own.length > 0 ? [button("Close", () => { location.hash = linkTo("trends"); })] : []);
    const others = chartsOf(line, chosen.names().map(line.column)).filter(chart => !chart.series.every(s => own.includes(s.column)));
    charts = [
      ...chartsOf(line, own).map(chart => trendChart(linked, line, chart, { group: "trends", height: 280 })),
      ...others.map(chart => trendChart(grid, line, chart, { group: "trends", height: others.length > 4 ? 165 : 260 })),
    ];
    charts.forEach(chart => gestures(chart.plot, time.shown, drag));
    [built, names] = [wanted, [...new Set([...own.map(c => c.name), ...chosen.names()])]];
  }

  function draw() {
    if (page.hidden) return;
    const { subject } = current();
    build(subject);
    const shown = view(), said = names.length > 0 ? shortfalls(line, data) : ["No signal is chosen."];
    if (subject && !linked.hasChildNodes()) said.unshift(`This line has no signal named ${subject}.`);
    if (!settling) data.follow(shown); // which may have changed while an answer was awaited
    charts.forEach(chart => chart.draw(shown, data, state, withLimits.ariaPressed === "true"));
    show(status, summary(shown, data.trend.value));
    show(notes, said.join(" "));
    notes.hidden = said.length === 0;
    page.ariaBusy = names.length > 0 && data.trend.key !== shown.key;
    save.disabled = data.trend.key !== shown.key || !data.trend.value?.time.length;
  }

  function drag(from, to) {
    clearTimeout(settling);
    settling = setTimeout(() => { settling = undefined; data.follow(view()); }, settleTime);
    time.move(from, to);
  }

  addEventListener("hashchange", () => {
    if (!state || current().page !== "trends") return;
    scroller.scrollTop = 0;
    if (current().subject) time.toPresent();
    draw();
  });
  return latest => {
    state = latest;
    time.tick(state);
    if (current().page !== "trends") return;
    if (!built) draw();
    charts.forEach(chart => chart.update(state));
    if (!settling) data.follow(view());
  };
}

export function trends(line) {
  const parts = [trendsPage(line), keyTrends(line)];
  return state => parts.forEach(update => update(state));
}
