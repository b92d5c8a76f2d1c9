import { command } from "./api.js";
import { button, byId, element, list, show } from "./dom.js";
import { capital } from "./words.js";

const severities = ["critical", "warning", "notice"];
const rank = alarm => (alarm.active ? 0 : 10) + 2 * severities.indexOf(alarm.severity) + alarm.acknowledged;

function draw(alarm) {
  const badge = element("span");
  show(badge, alarm.active ? alarm.severity : "cleared", alarm.active && alarm.severity);
  const item = element("li", {}, badge, element("span", {}, capital(alarm.text)));
  if (alarm.acknowledged) return item;
  const acknowledge = button("Acknowledge", () => command({ action: "acknowledge", name: alarm.name }));
  acknowledge.dataset.changes = "";
  item.className = "unacknowledged";
  item.append(acknowledge);
  return item;
}

// alarmOn gives the severity of the gravest alarm that is active on a signal, or undefined.
export const alarmOn = (state, signal) => severities.find(s => state.alarms.some(a => a.active && a.severity === s && a.name.endsWith(`.${signal}`)));

export function alarms() {
  byId("alarm-strip").append(element("button", { id: "acknowledge-all" }, "Acknowledge all"), element("ul", { id: "alarms" }));
  const update = list(byId("alarms"), draw);
  byId("acknowledge-all").onclick = () => command({ action: "acknowledge" });
  return state => {
    const sorted = [...state.alarms].sort((a, b) => rank(a) - rank(b));
    const active = sorted.filter(a => a.active), waiting = sorted.filter(a => !a.acknowledged);
    update(sorted);
    byId("acknowledge-all").hidden = waiting.length === 0;
    const counts = [active.length && `${active.length} active`, waiting.length && `${waiting.length} to acknowledge`].filter(Boolean);
    show(byId("alarm-count"), counts.length ? `Alarms: ${counts.join(", ")}` : "No alarms", active[0]?.severity);
  };
}
