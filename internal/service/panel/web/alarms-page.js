// The page of alarms: all that are listed, those that are shelved, and the history.
import { acknowledger } from "./alarms-acknowledge.js";
import { history } from "./alarms-history.js";
import { briefTime, rows } from "./alarms-rows.js";
import { byId, choice, element, show } from "./dom.js";
import { current, linkTo } from "./pages.js";
import { capital } from "./words.js";

const tabs = ["all", "shelved", "history"];
const narrow = matchMedia("(max-width: 800px)"); // as in the style sheet

export function alarmPage(sound, open) {
  const keys = element("span", { id: "alarm-tabs", className: "choice" }), acknowledge = acknowledger(), past = history();
  const choose = choice(keys, tabs, capital, tab => { location.hash = linkTo("alarms", tab); });
  const tools = element("div", { className: "buttons" }, acknowledge.node, ...sound.buttons());
  const head = (className, text) => element("span", { className }, text), last = head("action", "");
  const heads = element("div", { className: "alarm heads" },
    head("mark", ""), head("time", "Raised"), head("alarm-tag", "Tag"), head("what", "Alarm"), head("reading", "Value then → now"), last);
  const list = element("div", { id: "alarm-list", className: "alarm-lines" }), none = element("p", { className: "no-alarms" }), draw = rows(list, open);
  byId("page-alarms").append(element("section", {}, element("div", { className: "alarm-bar" }, keys, tools), heads, none, list, past.node));

  return alarms => {
    const { page, subject } = current(), tab = page !== "alarms" ? "" : tabs.includes(subject) ? subject : "all";
    byId("alarm-strip").hidden = tab === "all";
    choose(tab);
    show(keys.children[1], alarms.shelved.length ? `Shelved (${alarms.shelved.length})` : "Shelved");
    const shown = { all: alarms.lines.flatMap(a => [a, ...a.members]), shelved: alarms.shelved }[tab] ?? [];
    tools.hidden = tab !== "all";
    heads.hidden = list.hidden = shown.length === 0;
    past.node.hidden = tab !== "history";
    none.hidden = !alarms.problem && (shown.length > 0 || tab === "history");
    show(none, alarms.problem || (tab === "all" ? "No alarms" : "No alarm is shelved. To shelve one, open its line."), alarms.problem && "warning");
    show(last, tab === "all" ? "What to do" : "Shelved");
    const inView = draw(shown, narrow.matches ? raised => briefTime(raised, alarms.time) : undefined);
    acknowledge.update(tab === "all" && !alarms.problem ? inView : []);
    if (tab === "history") past.update(alarms);
  };
}
