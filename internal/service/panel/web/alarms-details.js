// All about one alarm, and what can be done with it. It is not modal, so that the strip and the modes stay within reach.
import { acknowledger } from "./alarms-acknowledge.js";
import { inView, priority, reading, symbol } from "./alarms-rows.js";
import { post } from "./api.js";
import { button, element, list, show } from "./dom.js";
import { linkTo } from "./pages.js";
import { dateAndTime, timeOfDay } from "./words.js";

const doubleTap = 400; // ms
const reasons = ["Under repair", "Being calibrated", "Work order raised", "Comes and goes", "Expected in this operation"];

const term = minutes => minutes % 60 ? `${minutes} min` : `${minutes / 60} h`;
const standing = a => `${a.active ? "active" : a.cleared ? `cleared at ${timeOfDay(a.cleared)}` : "not active"}${a.acknowledged ? "" : ", not acknowledged"}`;

function facts(a, cause) {
  return [
    ["Priority", `${priority(a.severity)}, ${a.severity}; ${standing(a)}`],
    ["Raised", a.raised && dateAndTime(a.raised)],
    ["Value then", a.raised && reading(a.then)],
    ["Value now", reading(a.now)],
    ["Shelved", a.shelf && `Until ${dateAndTime(a.shelf.until)}: ${a.shelf.reason}`],
    ["Grouped under", cause && `${cause.label}: ${cause.text}`],
    ["What to do", `${a.action}. ${a.advice}`],
    ["What stoker does", a.effect],
  ];
}

function shelving(nameOf) {
  const minutes = element("select", { id: "shelve-minutes", ariaLabel: "Shelve for" });
  const reason = element("input", { id: "shelve-reason", placeholder: "Reason", ariaLabel: "Reason", required: true, maxLength: 80, autocomplete: "off" });
  reason.setAttribute("list", "shelve-reasons");
  const unshelve = button("Unshelve", () => post("api/alarms/unshelve", { name: nameOf() }), { id: "unshelve" });
  const fields = element("fieldset", { className: "alarm-bar" }, minutes, reason, element("button", { id: "shelve" }, "Shelve"), unshelve);
  const node = element("form", {}, fields, element("datalist", { id: "shelve-reasons" }, ...reasons.map(value => element("option", { value }))));
  const terms = list(minutes, value => element("option", { value, defaultSelected: value === 60 }, `For ${term(value)}`));
  fields.dataset.changes = "";
  node.onsubmit = async event => {
    event.preventDefault();
    if (await post("api/alarms/shelve", { name: nameOf(), minutes: Number(minutes.value), reason: reason.value })) node.reset();
  };
  return {
    node,
    update(a, choices) {
      terms(choices);
      node.hidden = !a?.shelvable;
      unshelve.hidden = !a?.shelf;
    },
  };
}

export function details() {
  const title = element("h2"), table = element("dl"), members = element("div", { id: "alarm-members" }), note = element("p", { className: "faint" });
  const acknowledge = acknowledger(), shelf = shelving(() => name), trend = element("a", {}, "Trend");
  const close = button("Close", () => dialog.close(), { id: "close-alarm", autofocus: true });
  const body = element("div", { className: "alarm-lines" }, table, members);
  const dialog = element("dialog", { id: "alarm-details" }, title, body, note, shelf.node, element("div", { className: "buttons" }, trend, acknowledge.node, close));
  const drawTitle = list(title, ({ severity, text }) => element("span", {}, symbol(severity), text));
  const drawMembers = list(members, m => button("", () => open(m.name), { className: m.active ? "" : "cleared" }));
  let name, alarms;
  dialog.onkeydown = event => event.key === "Escape" && dialog.close();
  addEventListener("hashchange", () => dialog.close());
  document.body.append(dialog);

  function drawFacts(a, cause) {
    facts(a, cause).forEach(([title, text], i) => {
      const row = table.children[i] ?? table.appendChild(element("div", {}, element("dt", {}, title), element("dd")));
      row.hidden = !text;
      show(row.lastChild, text || "");
    });
  }

  // drawGroup returns the members that are in view.
  function drawGroup(group) {
    drawMembers(group.map(m => ({ name: m.name, active: m.active })));
    return group.filter((m, i) => {
      const node = members.children[i];
      if (!node.firstElementChild) node.append(symbol(m.severity), element("span"));
      show(node.lastChild, `${timeOfDay(m.raised)} ${m.label}: ${m.text}; ${standing(m)}`);
      return inView(node);
    });
  }

  function update(latest, wait) {
    alarms = latest;
    if (!dialog.open) return acknowledge.update([]);
    const a = [...alarms.alarms, ...alarms.shelved].find(a => a.name === name);
    body.hidden = !a;
    trend.hidden = !a?.tag;
    shelf.update(a, alarms.shelve_minutes);
    show(note, !a ? "This alarm is over, and has been acknowledged." : a.shelvable ? "Shelving hides the alarm. Its failsafe acts all the same." : "A critical alarm cannot be shelved.");
    if (!a) return acknowledge.update([]);
    drawTitle([{ severity: a.severity, text: `${a.label}: ${a.text}` }]);
    drawFacts(a, alarms.alarms.find(cause => cause.name === a.under));
    trend.href = linkTo("trends", a.tag);
    acknowledge.update([a, ...drawGroup(alarms.alarms.filter(m => m.under === name))], wait);
  }

  function open(alarm) {
    name = alarm;
    shelf.node.reset();
    dialog.show();
    acknowledge.update([]);
    update(alarms, doubleTap);
  }

  return { open, update };
}
