// An alarm as a line: priority, time, tag, what has happened, value, and what to do.
import { button, element, show, showName } from "./dom.js";
import { capital, date, dateAndTime, number, timeOfDay } from "./words.js";

export const severities = ["critical", "warning", "notice"];
export const gravest = alarms => severities.find(s => alarms.some(a => a.severity === s));
export const priority = severity => severities.indexOf(severity) + 1;

// symbol tells a priority by shape and colour. Its number comes from the style sheet.
export const symbol = severity => element("span", { className: `priority p${priority(severity)}`, role: "img", ariaLabel: `Priority ${priority(severity)}, ${severity}` });

const sizeOf = (...readings) => Math.max(...readings.flatMap(r => [r.value, r.limit]).map(value => Math.abs(value ?? 0)));

// figure has a digit more for a value that would else look the same as its limit.
function figure({ value, limit, against }, size) {
  const close = against === "limit" && value !== limit && number(value, size) === number(limit, size);
  return number(value, close ? Math.min(size / 10, 199) : size);
}

const withUnit = (text, unit) => unit ? `${text} ${unit}` : text;
const amount = (r, size = sizeOf(r)) => r.value == null ? r.state ?? "–" : withUnit(figure(r, size), r.unit);
const limitOf = (r, size = sizeOf(r)) => r.against ? withUnit(`${r.against} ${number(r.limit, size)}`, r.value == null && r.unit) : "";
export const reading = r => [amount(r), limitOf(r)].filter(Boolean).join(", ");

// values is the value when it was raised, and now.
function values({ then, now }) {
  const size = sizeOf(then, now), is = amount(now, size);
  if (then.value != null) return `${now.value == null ? amount(then, size) : figure(then, size)} → ${is}`;
  return then.state && then.state !== is ? `${then.state} → ${is}` : is;
}

const aDay = 24 * 3600 * 1000;
export const briefTime = (time, now) => now - time < aDay ? timeOfDay(time) : date(time);

function line(open) {
  const part = className => element("span", { className });
  const [mark, time, tag, text, more, value, limit, action] = ["mark", "time", "alarm-tag", "text", "more", "value", "limit", "action"].map(part);
  const node = button("", () => open(node.dataset.name), { className: "alarm" });
  node.append(mark, time, tag, element("span", { className: "what" }, text, more), element("span", { className: "reading" }, value, limit), action);
  return {
    node,
    update(a, timeOf) {
      if (!mark.firstChild) mark.append(symbol(a.severity));
      const members = a.members ?? [], shelf = a.shelf && `Until ${timeOfDay(a.shelf.until)}: ${a.shelf.reason}`;
      node.dataset.name = a.name;
      node.classList.toggle("cleared", !a.active);
      node.classList.toggle("waiting", !a.acknowledged && !a.shelf);
      node.classList.toggle("member", Boolean(a.under));
      show(time, a.raised ? timeOf(a.raised) : "–");
      showName(tag, a.label);
      show(text, a.text);
      show(more, members.length ? `+${members.length}` : "");
      more.classList.toggle("waiting", members.some(m => !m.acknowledged));
      show(value, values(a));
      show(limit, limitOf(a.now, sizeOf(a.then, a.now)));
      show(action, shelf ? `${a.active ? "Active" : "Not active"}. ${shelf}` : a.active ? a.action : `Cleared at ${timeOfDay(a.cleared)}`);
      node.title = `${capital(a.severity)}${a.acknowledged ? "" : ", not acknowledged"}. ${a.label}: ${a.text}. ${action.textContent}`;
    },
  };
}

// inView is false for a line that is scrolled away, or lies under a dialog.
export function inView(node) {
  const { left, top, width, height } = node.getBoundingClientRect();
  return [0.25, 0.75].every(down => node.contains(document.elementFromPoint(left + width / 2, top + height * down)));
}

// rows keeps a parent's lines in step with alarms. None moves while a finger is down on them.
export function rows(parent, open) {
  let lines = new Map(), pressedAt = -Infinity;
  const longestPress = 3000; // ms
  parent.addEventListener("pointerdown", () => { pressedAt = performance.now(); });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => { pressedAt = -Infinity; });
  // It returns the new alarms whose lines are in view.
  return (alarms, timeOf = dateAndTime) => {
    const held = performance.now() - pressedAt < longestPress;
    if (!held) lines = new Map(alarms.map(a => [a.name, lines.get(a.name) ?? line(open)]));
    const drawn = alarms.filter(a => lines.has(a.name)), nodes = [...lines.values()].map(l => l.node);
    drawn.forEach(a => lines.get(a.name).update(a, timeOf));
    [...parent.children].filter(node => !nodes.includes(node)).forEach(node => node.remove());
    nodes.forEach((node, i) => parent.children[i] === node || parent.insertBefore(node, parent.children[i] ?? null));
    return drawn.filter(a => !a.acknowledged && inView(lines.get(a.name).node));
  };
}
