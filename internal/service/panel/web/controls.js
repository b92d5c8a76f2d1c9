import { confirmed, token } from "./api.js";
import { byId, cell, choice, element, row, show } from "./dom.js";
import { capital, label, number } from "./words.js";

const modes = {
  shadow: "stoker stops writing, and the plant's own controls take over.",
  manual: "The loops stop, and each actuator stays where it is until you set it. Interlocks still act.",
  auto: "The chosen strategy moves the actuators, once Enable is on and the observer has settled.",
  fallback: "The baseline PI loops move the actuators.",
  safe: "Every output goes to its safe value at once, and the heartbeat stops. This latches until it is reset.",
};

export function controls(line) {
  const parts = [
    access(line), modeAndStrategy(line), loops(line),
    ...line.setpoints.map(s => setpoint(line, s)), ...line.actuators.map(a => actuator(line, a)),
  ];
  return state => parts.forEach(update => update(state));
}

function access(line) {
  byId("read-only").hidden = !line.hint;
  show(byId("read-only"), `${capital(line.hint ?? "")}.`);
  byId("unlock").hidden = line.access !== "token";
  const update = () => {
    const unlocked = line.access === "token" && Boolean(token.get());
    byId("token").disabled = unlocked;
    show(byId("lock"), unlocked ? "Lock" : "Unlock");
    document.querySelectorAll("[data-changes]").forEach(node => { node.disabled = !(unlocked || line.access === "open"); });
  };
  byId("unlock").onsubmit = event => {
    event.preventDefault();
    if (token.get()) token.forget();
    else token.set(byId("token").value.replace(/[^!-~]/g, ""));
    byId("token").value = "";
  };
  return update;
}

function modeAndStrategy(line) {
  const markMode = choice(byId("modes"), Object.keys(modes), capital,
    name => confirmed(`Go to ${name}?`, modes[name], { action: "mode", name }));
  const markStrategy = choice(byId("strategies"), line.strategies, name => name,
    name => confirmed(`Switch to ${name}?`, "It takes over from the present commands, without a bump.", { action: "strategy", name }));
  byId("reset").onclick = () => confirmed("Reset?",
    "This clears the latch of safe and a strategy's lock-out. If there is neither, a sensor that was left out is believed again. Remove the cause first.", { action: "reset" });
  return state => {
    markMode(state.mode);
    markStrategy(state.strategy);
  };
}

function loops(line) {
  const marks = line.setpoints.map(({ name }) => {
    const buttons = element("span", { className: "choice" });
    byId("loops").append(element("div", { className: "row" }, element("span", {}, `${label(name)} loop`), buttons));
    const mark = choice(buttons, ["decoupled", "plain PI"], capital, kind =>
      confirmed(`Run the ${label(name)} loop as ${kind}?`, "The other loops stay as they are.", { action: "plain", name, value: kind === "decoupled" ? 0 : 1 }));
    return state => mark(state.plain?.[name] ? "plain PI" : "decoupled");
  });
  return state => {
    byId("loops").hidden = state.strategy !== "decoupling";
    marks.forEach(mark => mark(state));
  };
}

// entry adds a row that shows a value and what is asked of it, and takes a new figure.
function entry(line, table, { name, unit, min, max }, action, consequence) {
  const [is, asked] = [cell("number"), cell("number")];
  const range = `${min} to ${max} ${unit}`;
  const input = element("input", { type: "number", step: "any", min, max, required: true, name, title: range, ariaLabel: `${label(name)}, ${range}` });
  const set = element("button", {}, "Set");
  const form = element("form", {}, input, set);
  form.onsubmit = async event => {
    event.preventDefault();
    const value = input.valueAsNumber;
    const question = `Change ${label(name)} from ${asked.textContent} to ${value} ${unit}?`;
    if (await confirmed(question, consequence, { action, name, value })) input.value = "";
  };
  table.append(row(line.title(name), is, asked, cell("unit", unit), cell("entry", form)));
  return { is, asked, input, enable: on => { input.disabled = set.disabled = !on; } };
}

function setpoint(line, s) {
  const { is, asked, input, enable } = entry(line, byId("setpoints"), s, "setpoint", "The setpoint ramps there at the site's rate.");
  enable(!s.from_plant);
  return state => {
    const now = line.value(state, `${s.name}_setpoint`), target = state.targets?.[s.name] ?? now;
    show(is, number(line.value(state, line.shown(s.name)?.name), now), state.quality[s.name] && "warning");
    show(asked, number(now));
    input.placeholder = s.from_plant ? "by plant" : number(target, now) === number(now) ? "" : `→ ${number(target, now)}`;
  };
}

function actuator(line, a) {
  const { is, asked, enable } = entry(line, byId("actuators"), a, "manual", "The actuator moves there, unless an interlock holds it.");
  return state => {
    show(is, number(line.value(state, `${a.name}_position`), a.max));
    show(asked, number(line.value(state, `${a.name}_command`), a.max));
    enable(a.operated || state.mode === "manual");
  };
}
