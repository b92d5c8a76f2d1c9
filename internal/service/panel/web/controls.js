import { confirmed } from "./api.js";
import { button, byId, choice } from "./dom.js";
import { tag } from "./tag.js";
import { capital, term } from "./words.js";

const modes = {
  shadow: "stoker stops writing, and the plant's own controls take over.",
  manual: "The loops stop, and each actuator stays where it is until you set it. Interlocks still act.",
  auto: "The chosen strategy moves the actuators, once Enable is on and the observer has settled.",
  fallback: "The baseline PI loops move the actuators.",
  safe: "Every output goes to its safe value at once, and the heartbeat stops. This latches until it is reset.",
};

export function controls(line) {
  const markMode = choice(byId("modes"), Object.keys(modes), capital,
    name => confirmed(`Go to ${name}?`, modes[name], { action: "mode", name }));
  const markStrategy = choice(byId("strategies"), line.strategies, name => name,
    name => confirmed(`Switch to ${name}?`, "It takes over from the present commands, without a bump.", { action: "strategy", name }));
  const reset = () => confirmed("Reset?",
    "This clears the latch of safe and a strategy's lock-out. If there is neither, a sensor that was left out is believed again. Remove the cause first.", { action: "reset" });
  byId("modes").append(button("Reset", reset, { id: "reset" }));
  const setpoints = line.setpoints.map(s => tag(line, line.shown(s.name), term(s.role)));
  byId("setpoints").append(...setpoints.map(s => s.node));
  return state => {
    setpoints.forEach(s => s.update(state));
    markMode(state.mode);
    markStrategy(state.strategy);
  };
}
