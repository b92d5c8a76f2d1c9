import { doing } from "./doing.js";
import { byId, show } from "./dom.js";
import { dateAndTime, duration, furnaces } from "./words.js";

const modeLevels = { manual: "notice", fallback: "warning", safe: "critical" };

export function heading(line) {
  const simulated = line.board === "sim", tell = doing(line);
  show(byId("line"), line.line);
  show(byId("furnace"), `${furnaces[line.furnace]}, ${simulated ? "simulated" : `on ${line.board}`}`);
  return state => {
    show(byId("mode"), state.mode, modeLevels[state.mode]);
    show(byId("doing"), tell(state));
    show(byId("reason"), `Strategy ${state.strategy} · ${state.reason_in_words}`);
    ["doing", "reason"].forEach(id => { byId(id).title = byId(id).textContent; });
    show(byId("clock"), dateAndTime(state.time));
    const elapsed = duration(state.cycle * line.period_s);
    show(byId("pace"), simulated ? `plant time ${elapsed} · ${Number(state.speed.toPrecision(3))}×` : `running ${elapsed}`);
  };
}
