// A bar shows a value within its range, beside its limits and what is asked of it.
import { element } from "./dom.js";

// askedOf gives a signal's setpoint or command, and where that is heading.
export function askedOf(line, state, signal) {
  const now = line.value(state, `${signal}_setpoint`) ?? line.value(state, `${signal}_command`), station = state.stations?.[signal];
  const held = station && (station.manual || state.mode === "manual" || line.actuator(signal).operated) && line.value(state, "writing");
  const target = state.targets?.[signal] ?? (held ? station.target : undefined);
  const { min, max } = line.scales[signal] ?? {};
  return { now, target: Math.abs(target - now) > 1e-5 * (max - min) ? target : undefined };
}

export function bar(line, column) {
  const { signal } = column, part = className => element("span", { className });
  const node = part("bar"), scale = line.scales[signal];
  if (!scale) return { node, update: () => {} };
  const zones = (scale.limits ?? []).map(limit => part(limit.high ? "limit high" : "limit low"));
  const [fill, asked, target] = ["fill", "asked", "target"].map(part);
  node.append(...zones, fill, asked, target);

  function place(mark, value) {
    mark.hidden = value == null;
    mark.style.setProperty("--at", `${(100 * Math.min(Math.max((value - scale.min) / (scale.max - scale.min), 0), 1)).toFixed(1)}%`);
  }
  function update(state) {
    const value = line.reading(state, column), limits = line.limits(state, signal), wanted = askedOf(line, state, signal);
    zones.forEach((zone, i) => place(zone, limits[i].value));
    place(fill, value);
    place(asked, wanted.now);
    place(target, wanted.target);
    node.classList.toggle("beyond", value != null && limits.some(limit => limit.high ? value > limit.value : value < limit.value));
  }
  return { node, update };
}
