// The strip at the foot of every page. Its style sheet says how many lines it has room for.
import { acknowledger } from "./alarms-acknowledge.js";
import { briefTime, gravest, rows } from "./alarms-rows.js";
import { byId, element, show } from "./dom.js";
import { linkTo } from "./pages.js";

// chosen keeps the gravest in view, then what is new, and leaves the order as it is.
function chosen(lines, room) {
  const first = new Set([...new Set([lines[0], ...lines.filter(a => a.active && !a.acknowledged), ...lines])].slice(0, room));
  return lines.filter(a => first.has(a));
}

export function strip(sound, open) {
  const footer = byId("alarm-strip"), list = element("div", { id: "alarms", className: "alarm-lines" }), none = element("p", { className: "no-alarms" });
  const rest = element("a", { id: "more-alarms", href: linkTo("alarms") }, "Alarms"), acknowledge = acknowledger(), draw = rows(list, open);
  footer.ariaLabel = "Alarms";
  footer.append(list, none, element("div", { className: "alarm-keys" }, acknowledge.node, rest, ...sound.buttons()));
  return ({ lines, shelved, time, problem }) => {
    const style = getComputedStyle(footer), [least, most] = ["--least-lines", "--most-lines"].map(name => Number(style.getPropertyValue(name)));
    const shown = problem ? [] : chosen(lines, most), left = lines.filter(a => !shown.includes(a)), fresh = left.filter(a => !a.acknowledged);
    footer.classList.toggle("tall", shown.length > least);
    list.hidden = shown.length === 0;
    none.hidden = !list.hidden;
    show(none, problem || (shelved.length ? `No alarms, but ${shelved.length} shelved` : "No alarms"), problem && "warning");
    show(rest, left.length ? `${left.length} more${fresh.length ? `\n${fresh.length} new` : ""}` : "Alarms", gravest(left.filter(a => a.active)));
    acknowledge.update(draw(shown, raised => briefTime(raised, time)));
  };
}
