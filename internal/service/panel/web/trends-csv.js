// The points on screen as CSV, for a spreadsheet.
import { element } from "./dom.js";
import { nameOf } from "./trends-signals.js";
import { date, timeOfDay, two } from "./words.js";

const byteOrderMark = "\ufeff"; // without which Excel does not read UTF-8

export function zoneOf(time) {
  const minutes = -Math.round(new Date(time).getTimezoneOffset());
  return `${minutes < 0 ? "-" : "+"}${two(Math.abs(minutes) / 60)}:${two(Math.abs(minutes) % 60)}`;
}

const iso = (time, step) => `${date(time)}T${timeOfDay(time)}${step < 1000 ? new Date(time).toISOString().slice(-5, -1) : ""}${zoneOf(time)}`;

// An apostrophe keeps a spreadsheet from taking text for a formula.
const quoted = text => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;

// banded says whether some point stands for several values.
export const banded = trend => trend.signals.some(({ least, greatest }) => least.some((value, i) => value !== greatest[i]));

function csv(line, view, trend, events) {
  const lists = banded(trend) ? ["mean", "least", "greatest"] : ["mean"];
  const heads = trend.signals.map(s => line.column(s.name)).flatMap(column => lists.map(list =>
    [nameOf(column), lists.length > 1 && list, column.unit && `[${column.unit}]`].filter(Boolean).join(" ")));
  const rows = trend.time.flatMap((time, i) => {
    if (time + trend.step <= view.from || time > view.to) return [];
    const happened = events.filter(event => event.time >= time && event.time < (trend.time[i + 1] ?? view.to)).map(event => event.text).join("; ");
    return [[iso(time, trend.step), quoted(line.line), ...trend.signals.flatMap(s => lists.map(list => s[list][i] ?? "")), happened && quoted(happened)]];
  });
  return byteOrderMark + [["Time", "Line", ...heads, "Events"].map(quoted), ...rows].map(row => `${row.join(",")}\r\n`).join("");
}

export function download(line, view, trend, events) {
  const href = URL.createObjectURL(new Blob([csv(line, view, trend, events)], { type: "text/csv;charset=utf-8" }));
  const name = [line.line.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, ""), "trend", date(view.from), timeOfDay(view.from).replaceAll(":", "")];
  element("a", { href, download: `${name.filter(Boolean).join("-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
