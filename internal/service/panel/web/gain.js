// The periods under stoker beside those under the plant's own control, as stoker compare gives them.
import { byId, cell, element, row, show } from "./dom.js";
import { gainFeed, learningFeed } from "./gain-feeds.js";
import { batchPicture, intervalPicture } from "./gain-pictures.js";
import { capital, dateAndTime, number } from "./words.js";

const worded = text => text.replaceAll("O2", "O₂");
const titleOf = figure => capital(worded(figure.title));
const figureText = value => String(Number(value.toPrecision(3)));
const paragraph = (text, properties) => element("p", properties, text);

function change(figure, by) {
  const size = figure.relative ? `${Math.abs(100 * by / figure.plant).toFixed(1)}%` : figureText(Math.abs(by));
  return (parseFloat(size) === 0 ? "" : by < 0 ? "−" : "+") + size;
}

function figureTable(figures) {
  const shares = figures.filter(f => f.relative).flatMap(f => [f.low, f.high, f.stoker - f.plant].map(by => Math.abs(by / f.plant)));
  const reach = [0.05, 0.1, 0.25, 0.5].find(share => share >= Math.max(...shares)) ?? 1;
  const head = (text, className = "number") => element("th", { className }, text);
  const scale = element("div", { className: "ends" }, ...[`−${100 * reach}%`, "0", `+${100 * reach}%`].map(text => element("span", {}, text)));
  return element("table", { id: "gain-figures" },
    element("thead", {}, element("tr", {}, head(""), head("Plant's own"), head("stoker"), head("Change"), head(scale, "picture"), head("95% interval"), head("Under stoker", ""))),
    element("tbody", {}, ...figures.map(f => row(element("span", {}, `${titleOf(f)} `, element("span", { className: "unit" }, f.unit)),
      cell("number", figureText(f.plant)), cell("number", figureText(f.stoker)), cell("number", change(f, f.stoker - f.plant)),
      cell("picture", f.relative ? intervalPicture(f, reach) : ""),
      cell("number", f.low == null ? "none yet" : `${change(f, f.low)} to ${change(f, f.high)}`),
      cell(f.verdict.startsWith("no ") ? "faint" : "claimed", capital(f.verdict))))));
}

// batches draws the figure that is chosen, and keeps to it when the figures are computed again.
let chosen;
function batches(report) {
  const picture = element("div", { id: "gain-batches" });
  const choice = element("select", { id: "gain-choice", ariaLabel: "Figure" },
    ...report.figures.map(f => element("option", { value: f.name, selected: f.name === chosen }, `${titleOf(f)}, ${f.unit}`)));
  choice.onchange = () => {
    chosen = choice.value;
    picture.replaceChildren(...batchPicture(report.figures[choice.selectedIndex], report.batches, figureText));
  };
  choice.onchange();
  return [element("h2", {}, "Batch by batch", choice), picture];
}

function side(name, { hours, periods }) {
  return element("div", {}, element("strong", {}, `${number(hours, 20)} h`), ` under ${name}, in ${periods} ${periods === 1 ? "period" : "periods"}`);
}

function verdict(report) {
  if (report.error) return "The gain cannot be computed.";
  if (report.verdict) return worded(report.verdict);
  const lacking = report.stoker.periods ? "the plant's own control" : report.plant.periods ? "stoker" : "either control";
  return `Nothing to compare yet: there is no period of 90 minutes under ${lacking}.`;
}

function advice(report, turns) {
  if (report.error) return `${capital(report.error)}. It is tried again while this page is open.`;
  if (report.verdict && report.figures.every(f => f.low != null)) return "";
  const how = turns ? "The two are set to take turns while auto is chosen: let them go on." :
    'Let the two take turns: set turn = "8h" under [comparison] in the site file and restart, or switch between auto and shadow each shift.';
  return `${how} A verdict takes about 10 hours under each, and a week of turns is better.`;
}

function details(report) {
  if (report.error) return [];
  const parts = [element("div", { id: "gain-sides" }, side("stoker", report.stoker), side("the plant's own control", report.plant))];
  if (report.notes) parts.push(element("ul", { id: "gain-notes" }, ...report.notes.map(note => element("li", {}, `${capital(worded(note))}.`))));
  if (!report.figures) return parts;
  return [...parts, element("div", { className: "scroll" }, figureTable(report.figures)),
    paragraph("A difference is claimed only where its whole interval lies to one side. A spread is the standard deviation of the error within a batch of about 3 hours. " +
      "The first 30 minutes of each period are left out. A feeder's position is only a guide to the throughput: check it against the crane's weights."),
    ...batches(report)];
}

function age(status) {
  const report = status?.last, parts = [];
  if (report?.simulated) parts.push("simulated furnace");
  if (report) parts.push(`computed ${dateAndTime(report.computed)}`);
  if (status?.computing && status.recorded) parts.push(`reading the recording: ${Math.round(100 * status.progress)}%`);
  if (gainFeed.failed) parts.push("no answer from the controller");
  return parts.join(" · ");
}

export function gain() {
  const when = element("span", { id: "gain-age", className: "aside" }), headline = element("div", { id: "gain-verdict" });
  const todo = paragraph("", { id: "gain-advice", className: "notice", hidden: true }), body = element("div");
  const unrecorded = paragraph("This run is not recorded, so only the time since its start counts, and a restart forgets that. " +
    "To keep it, give stoker a state directory and leave [recording] on.", { id: "gain-unrecorded", className: "notice", hidden: true });
  byId("page-gain").append(element("section", { id: "gain-card" }, element("h2", {}, "Gain", when), headline, todo, unrecorded, body));
  let drawn;
  return () => {
    gainFeed.poll();
    const status = gainFeed.latest, report = status?.last;
    show(when, age(status));
    show(headline, report ? verdict(report) : "Comparing stoker with the plant's own control…");
    show(todo, report ? advice(report, learningFeed.latest?.turn_s) : "");
    todo.hidden = !todo.textContent;
    unrecorded.hidden = status?.recorded !== false;
    if (!report || report.computed === drawn) return;
    drawn = report.computed;
    body.replaceChildren(...details(report));
  };
}
