import { train } from "./api.js";
import { button, byId, choice, element, list } from "./dom.js";
import { label } from "./words.js";

const speeds = [1, 5, 10, 30, 100, 300];

function faultLabel(name) {
  const [target, kind] = name.split(":");
  return `${label(target)}: ${kind}`;
}

export function training(line) {
  if (!line.exercises) return () => {};
  let inForce = [];
  const toggle = name => train({ action: inForce.includes(name) ? "end" : "start", name });

  const markSpeed = choice(byId("speeds"), speeds, speed => `${speed}×`, value => train({ action: "speed", value }));
  const upsets = line.exercises.filter(e => !e.fault).map(({ name }) => button(label(name), () => toggle(name), { name }));
  byId("upsets").append(...upsets);

  const faults = line.exercises.filter(e => e.fault).map(e => e.name);
  byId("fault").append(...faults.map(value => element("option", { value }, faultLabel(value))));
  byId("start-fault").onclick = () => train({ action: "start", name: byId("fault").value });
  const showFaults = list(byId("faults"), name => button(`End ${faultLabel(name)}`, () => train({ action: "end", name })));

  return state => {
    inForce = state.exercises ?? [];
    markSpeed(Number(state.speed.toPrecision(4)));
    upsets.forEach(b => b.setAttribute("aria-pressed", inForce.includes(b.name)));
    showFaults(inForce.filter(name => faults.includes(name)));
  };
}
