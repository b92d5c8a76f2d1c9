// The history, a page at a time. The first page follows what happens, and the others stand still.
import { priority, reading, severities, symbol } from "./alarms-rows.js";
import { get } from "./api.js";
import { button, cell, element, list, show } from "./dom.js";
import { capital, date, dateAndTime } from "./words.js";

const readTimeout = 10000, retryAfter = 3000; // ms

const kinds = {
  alarm: "Raised", cleared: "Cleared", acknowledged: "Acknowledged", shelved: "Shelved", unshelved: "Unshelved", mode: "Mode", stopped: "Mode", command: "Command",
};
const kindFilters = [
  ["", "All events"], ["alarm", "Raised"], ["alarm,cleared", "Raised and cleared"], ["acknowledged", "Acknowledged"], ["shelved,unshelved", "Shelving"],
  ["mode,stopped", "Modes"], ["command", "Commands"],
];
const severityFilters = [["", "All priorities"], ...severities.map(s => [s, `${priority(s)} ${capital(s)}`])];

const select = (id, ariaLabel, options) => element("select", { id, ariaLabel }, ...options.map(([value, text]) => element("option", { value }, text)));

function draw(e) {
  const text = e.label ? e.text.slice(e.label.length + 2) : e.text;
  return element("tr", { className: e.kind === "alarm" ? "raised" : "cleared" },
    cell("mark", e.severity ? symbol(e.severity) : ""), cell("time", dateAndTime(e.time)), cell("kind", kinds[e.kind] ?? capital(e.kind)), cell("alarm-tag", e.label),
    element("td", {}, text, element("span", { className: "faint" }, e.note ? ` (${e.note})` : "")),
    cell("reading", e.severity ? reading(e) : ""));
}

// endOf is the key after the last event of a day in the browser's zone, or NaN.
function endOf(day) {
  const midnight = new Date(`${day}T00:00`);
  return date(midnight) === day ? 1000 * Math.max(0, midnight.setDate(midnight.getDate() + 1)) : NaN;
}

export function history() {
  const text = element("input", { id: "history-text", type: "search", placeholder: "Tag or words", ariaLabel: "Tag or words", maxLength: 100 });
  const until = element("input", { id: "history-until", placeholder: "Up to YYYY-MM-DD", ariaLabel: "Up to the day", maxLength: 10 });
  const kind = select("history-kind", "Kind of event", kindFilters), severity = select("history-priority", "Priority", severityFilters);
  const newer = button("Newer", () => turn(cursors.slice(0, -1)), { id: "history-newer" });
  const older = button("Older", () => turn([...cursors, events.at(-1).key]), { id: "history-older" });
  const body = element("tbody", { id: "alarm-history" }), note = element("p", { id: "history-note" }), fill = list(body, draw);
  const heads = element("tr", {}, ...["", "Time", "Event", "Tag", "What", "Value"].map(title => element("th", {}, title)));
  const frame = element("div", { className: "alarm-lines" }, element("table", {}, element("thead", {}, heads), body));
  const filters = element("div", { className: "alarm-bar" }, text, kind, severity, until, newer, older);
  const node = element("div", { className: "history" }, filters, note, frame);
  let cursors = [], events = [], alarms, shown, asking = false, failedAt = -Infinity;

  function turn(to) {
    cursors = to;
    newer.disabled = older.disabled = true;
    frame.scrollTop = 0;
    failedAt = -Infinity;
    shown = undefined;
    update(alarms);
  }
  filters.oninput = () => turn([]);

  function question() {
    const before = cursors.at(-1) ?? (until.value ? endOf(until.value) : "");
    const given = Object.entries({ text: text.value, kinds: kind.value, severities: severity.value, before }).filter(([, value]) => value !== "");
    return Number.isNaN(before) ? "" : `api/alarms/history?${new URLSearchParams(given)}`;
  }

  function present(answer, problem) {
    events = answer.events;
    fill(events);
    newer.disabled = cursors.length === 0;
    older.disabled = !answer.more;
    const notes = [events.length === 0 && "No such events.", !alarms.kept && "This run has no state directory, so the history ends with it."];
    show(note, problem ?? notes.filter(Boolean).join(" "), problem && "warning");
  }

  async function update(latest) {
    alarms = latest;
    const path = question(), wanted = cursors.length ? path : path + alarms.last_event;
    if (!path) return present({ events: [] }, "Write the day as YYYY-MM-DD.");
    if (asking || wanted === shown || performance.now() - failedAt < retryAfter) return;
    asking = true;
    try {
      const answer = await get(path, readTimeout);
      if (path === question()) {
        present(answer);
        shown = wanted;
      }
    } catch {
      present({ events: [] }, "The history cannot be read. The panel keeps trying.");
      failedAt = performance.now();
      shown = undefined;
    }
    asking = false;
  }

  return { node, update };
}
