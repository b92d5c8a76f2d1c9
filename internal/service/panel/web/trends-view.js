// Which stretch of time the trends show, and the controls that change it.
import { button, choice, element } from "./dom.js";
import { remembered } from "./storage.js";
import { date, dateAndTime } from "./words.js";

const minute = 60000, hour = 60 * minute, day = 24 * hour;
const spans = [5 * minute, 15 * minute, hour, 8 * hour, day, 7 * day, 30 * day], shortest = minute / 2, longest = spans.at(-1);

export function spanText(ms) {
  const [size, unit] = ms > day ? [day, "d"] : ms >= hour ? [hour, "h"] : ms >= minute ? [minute, "min"] : [1000, "s"];
  return `${Number((ms / size).toFixed(1))} ${unit}`;
}

// parse reads an ISO date, with or without a time of day, in the browser's zone.
function parse(text) {
  const [, day, hours, minutes = "00", seconds = "00"] = text.trim().match(/^(\d{4}-\d\d-\d\d)(?:[ T]+(\d\d?):(\d\d)(?::(\d\d))?)?$/) ?? [];
  const time = Date.parse(`${day}T${(hours ?? "0").padStart(2, "0")}:${minutes}:${seconds}`);
  return date(time) === day ? { time, wholeDay: hours === undefined } : undefined;
}

// timeView fills a toolbar. Its end is null while it follows the present. It outlasts a reload of the page.
export function timeView(toolbar, changed) {
  const stored = remembered("sessionStorage", "trend view"), saved = stored.get();
  let { span, end } = saved?.span >= shortest && saved.span <= longest && (saved.end === null || Number.isInteger(saved.end)) ? saved : { end: null };
  let now = 0;

  const shown = () => ({ from: (end ?? now) - span, to: end ?? now, now, live: end === null, key: `${span} ${end}` });
  function set(newSpan, newEnd) {
    [span, end] = [Math.round(newSpan), newEnd === null ? null : Math.round(newEnd)];
    stored.set({ span, end });
    mark();
    changed();
  }
  // move stops at the present, unless it starts beyond it, as it may while the gateway's clock is wrong.
  function move(from, to, beyond = shown().to > now) {
    const length = Math.min(Math.max(to - from, shortest), longest), last = (from + to + length) / 2;
    set(length, last >= now && !beyond ? null : last);
  }
  function resize(length) {
    const middle = end - span / 2;
    if (end === null) set(Math.min(Math.max(length, shortest), longest), null);
    else move(middle - length / 2, middle + length / 2);
  }
  const pan = share => move(shown().from + share * span, shown().to + share * span);

  const goal = element("input", { id: "trend-date", placeholder: "YYYY-MM-DD hh:mm", ariaLabel: "Go to a date", autocomplete: "off" });
  goal.onfocus = () => { goal.value ||= dateAndTime(shown().to - span / 2).slice(0, -3); };
  goal.oninput = () => goal.setCustomValidity("");
  function go(event) {
    event.preventDefault();
    const { time, wholeDay } = parse(goal.value) ?? {};
    goal.setCustomValidity(time === undefined ? `Give a date such as ${date(now)}, or a time such as ${date(now)} 14:30.` : "");
    if (goal.reportValidity()) move(...wholeDay ? [time, time + day] : [time - span / 2, time + span / 2], time > now);
  }

  const key = (text, title, act) => button(text, act, { title, ariaLabel: title });
  const group = (...keys) => toolbar.appendChild(element("span", { className: "choice" }, ...keys));
  const markSpan = choice(Object.assign(group(), { id: "trend-spans" }), spans, spanText, resize);
  const live = button("Now", () => set(span, end === null ? now : null), { id: "trend-now", title: "Follow the present, or stop doing so" });
  group(key("−", "Zoom out", () => resize(2 * span)), key("+", "Zoom in", () => resize(span / 2)));
  group(key("‹", "Earlier", () => pan(-0.5)), key("›", "Later", () => pan(0.5)), live);
  toolbar.append(element("form", { className: "choice", onsubmit: go }, goal, element("button", {}, "Go")));
  function mark() {
    markSpan(span);
    live.ariaPressed = end === null;
  }

  return {
    shown, move,
    toPresent: () => set(span, null),
    // A fast simulation starts on a short span, which it soon fills.
    tick(state) {
      now = Date.parse(state.time);
      span ??= state.speed > 2 ? spans[0] : hour;
      mark();
    },
  };
}
