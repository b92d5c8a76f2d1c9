// The alarms come from a route of their own. The strip, the page, the details and the sound all show its last answer.
import { details } from "./alarms-details.js";
import { alarmPage } from "./alarms-page.js";
import { gravest, symbol } from "./alarms-rows.js";
import { horn } from "./alarms-sound.js";
import { strip } from "./alarms-strip.js";
import { get } from "./api.js";
import { byId, show } from "./dom.js";

const patience = 4000; // ms without an answer

let latest = { alarms: [], shelved: [], shelve_minutes: [] };

// alarmsOn gives the alarms that are active and not shelved on a signal, the gravest first.
export const alarmsOn = (state, signal) => latest.alarms.filter(a => a.tag === signal && state.alarms.some(is => is.active && is.name === a.name));

// grouped gives the alarms that have a line of their own, each with its members.
const grouped = all => all.filter(a => !a.under).map(a => ({ ...a, members: all.filter(m => m.under === a.name) }));

function counter() {
  const link = byId("alarm-count");
  let drawn;
  return ({ lines, shelved, problem }) => {
    const active = lines.filter(a => a.active), waiting = lines.filter(a => !a.acknowledged), level = gravest(active);
    const counts = [[active, "active"], [waiting, "new"], [shelved, "shelved"]].filter(([some]) => some.length).map(([some, are]) => `${some.length} ${are}`);
    const text = problem ? "Alarms unknown" : counts.length ? `${counts.length < 3 ? "Alarms: " : ""}${counts.join(", ")}` : "No alarms";
    if (text + level === drawn) return;
    drawn = text + level;
    show(link, text, problem ? "warning" : level);
    if (level) link.prepend(symbol(level));
  };
}

export function alarms() {
  const sound = horn(), box = details();
  const views = [counter(), strip(sound, box.open), alarmPage(sound, box.open), box.update];
  let state, asking = false, heard = performance.now();
  const deaf = () => performance.now() - heard > patience;
  const ring = () => sound.update(latest.alarms.filter(a => a.active && !a.acknowledged && !a.under), deaf() || state?.stale);

  function draw() {
    const active = state.alarms.filter(a => a.active).length;
    const problem = deaf() ? `The list of alarms does not arrive. The controller has ${active} active.` : "";
    if (latest.time || problem) views.forEach(view => view({ ...latest, lines: grouped(latest.alarms), problem }));
  }

  async function ask() {
    asking = true;
    try {
      latest = await get("api/alarms");
      heard = performance.now();
    } catch (error) {
      console.warn(error);
    }
    asking = false;
    ring();
    draw();
  }

  addEventListener("hashchange", () => state && draw());
  setInterval(ring, 500); // for when no answer comes
  return next => {
    state = next;
    if (!asking) ask();
  };
}
