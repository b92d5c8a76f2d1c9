import { byId, show } from "./dom.js";
import { capital, duration, furnaces, timeOfDay } from "./words.js";

const modeLevels = { manual: "notice", fallback: "warning", safe: "critical" };

export function heading(line) {
  const simulated = line.board === "sim";
  show(byId("line"), line.line);
  show(byId("furnace"), `${furnaces[line.furnace]}, ${simulated ? "simulated" : `on ${line.board}`}`);
  return state => {
    show(byId("mode"), state.mode, modeLevels[state.mode]);
    show(byId("reason"), capital(state.reason));
    const limit = state.limit ? ` · at the limit: ${state.limit}` : "";
    const writing = line.value(state, "writing") ? "" : " · not writing to the plant";
    show(byId("doing"), `Strategy ${state.strategy}${limit}${writing}`);
    show(byId("clock"), timeOfDay(state.time));
    const elapsed = duration(state.cycle * line.period_s);
    show(byId("pace"), simulated ? `plant time ${elapsed} · ${Number(state.speed.toPrecision(3))}×` : `running ${elapsed}`);
  };
}
