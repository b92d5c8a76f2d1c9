// A faceplate is all that there is to see and to set of one signal.
import { symbol } from "./alarms-rows.js";
import { alarmsOn } from "./alarms.js";
import { confirmed } from "./api.js";
import { askedOf, bar } from "./bar.js";
import { button, byId, choice, element, list, show } from "./dom.js";
import { linkTo } from "./pages.js";
import { capital, label, number, signed } from "./words.js";

const mostBias = 0.25; // of an actuator's span

let latest, parts = [];

const row = (title, ...content) => element("div", { className: "row" }, element("span", {}, title), ...content);

function changing(...rows) {
  const fields = element("fieldset", { disabled: byId("modes").parentElement.disabled }, ...rows);
  fields.dataset.changes = "";
  return fields;
}

// step is a round figure near a hundredth of a range.
function step(range) {
  const decade = 10 ** Math.floor(Math.log10(range / 100));
  return decade * [5, 2, 1].find(digit => digit * decade <= range / 99);
}

// entry takes a figure, typed or stepped from the present one, and sends it once it is confirmed.
function entry({ title, action, name, unit, min, max, by, endsOnly, present, what, consequence }) {
  const tidy = value => Number(value.toPrecision(6));
  const range = `${tidy(min)} ${endsOnly ? "or" : "to"} ${tidy(max)} ${unit}`, hint = element("p", { className: "aside" });
  const input = element("input", {
    type: "number", step: endsOnly ? tidy(by) : "any", min: tidy(min), max: tidy(max), required: true, name: action, ariaLabel: `${title}, ${range}`,
  });
  const nudge = sign => () => {
    const from = Number.isNaN(input.valueAsNumber) ? present() : input.valueAsNumber;
    input.value = tidy(Math.min(Math.max((Math.round(from / by) + sign) * by, min), max));
  };
  const fields = element("fieldset", {},
    row(title, button("−", nudge(-1), { ariaLabel: "Less" }), input, button("+", nudge(1), { ariaLabel: "More" }), element("button", {}, "Set")), hint);
  const form = element("form", {}, fields);
  form.onsubmit = async event => {
    event.preventDefault();
    const value = Math.min(Math.max(input.valueAsNumber, min), max); // an end that is shown rounded may lie beyond the true one
    if (await confirmed(`Change ${what} from ${number(present(), max)} to ${tidy(value)} ${unit}?`, consequence, { action, name, value })) input.value = "";
  };
  const update = hindrance => {
    fields.disabled = Boolean(hindrance);
    show(hint, hindrance ? `${range} · ${hindrance}` : range);
    input.placeholder = number(present(), max);
  };
  return { form, update };
}

function setpoint(line, { name, unit, min, max, from_plant: fromPlant }) {
  const { form, update } = entry({
    title: "Setpoint", action: "setpoint", name, unit, min, max, by: step(max), present: () => latest.targets[name],
    what: `the setpoint of ${label(name)}`, consequence: "The setpoint ramps there at the site's rate.",
  });
  const kinds = element("span", { className: "choice" }), loop = row("Loop", kinds);
  const mark = choice(kinds, ["decoupled", "plain PI"], capital, kind =>
    confirmed(`Run the ${label(name)} loop as ${kind}?`, "The other loops stay as they are.", { action: "plain", name, value: kind === "decoupled" ? 0 : 1 }));
  return {
    node: changing(fromPlant ? element("p", {}, "The plant's control system gives this setpoint.") : form, loop),
    update: state => {
      update();
      loop.hidden = state.strategy !== "decoupling";
      mark(state.plain?.[name] ? "plain PI" : "decoupled");
    },
  };
}

const afterwards = {
  auto: "The loops take it over from where it stands.",
  manual: "It stays where it is until you set it, and the other actuators make up for it. Interlocks still act.",
};
const afterwardsOfBurner = {
  auto: "It goes out, unless the temperature needs it.",
  manual: "It stays where it is until you set it. Interlocks still light it for the legal temperature, and put it out.",
};

// station offers what the controller accepts. No loop moves an operated actuator or the burner, so they take no bias.
function station(line, { name, role, unit, min, max, operated, on_off: onOff }) {
  const own = () => latest.stations?.[name], burner = role === "burner", common = { name, unit, by: onOff ? max - min : step(max - min) };
  const value = entry({
    ...common, title: "Value", action: "manual", min, max, endsOnly: onOff, present: () => own()?.manual || operated ? own().target : line.value(latest, `${name}_command`),
    what: label(name), consequence: "The actuator moves there, unless an interlock holds it.",
  });
  const bias = entry({
    ...common, title: "Bias", action: "bias", min: -mostBias * (max - min), max: mostBias * (max - min), present: () => own()?.bias ?? 0,
    what: `the bias of ${label(name)}`, consequence: "It is added to what the loops ask of this actuator, on a ramp. 0 removes it.",
  });
  const modes = element("span", { className: "choice" });
  const mark = choice(modes, ["auto", "manual"], capital, mode =>
    confirmed(`Put ${label(name)} in ${mode}?`, (burner ? afterwardsOfBurner : afterwards)[mode], { action: `actuator_${mode}`, name }));
  return {
    node: operated ? changing(value.form) : changing(row("Station", modes), value.form, burner ? "" : bias.form),
    update: state => {
      const manual = own()?.manual;
      mark(manual ? "manual" : "auto");
      value.update(["shadow", "safe"].includes(state.mode) ? `not in ${state.mode}` : !(operated || manual || state.mode === "manual") && "only in manual");
      bias.update(manual && "only in auto");
    },
  };
}

// facts puts into words all that the bar shows, and what it cannot.
function facts(line, state, column) {
  const { signal, kind } = column, flaw = line.flaw(state, column);
  const figure = value => number(value, line.size(signal)), { now, target } = askedOf(line, state, signal);
  const sigma = line.value(state, `${signal}_sigma`), bias = state.stations?.[signal]?.bias;
  return [
    flaw && `bad reading: ${flaw}`,
    sigma != null && `estimated, ± ${figure(sigma)}`,
    kind === "position" && !line.value(state, "writing") ? "the plant's own control drives it" :
      now != null && `${kind === "position" ? "command" : "setpoint"} ${figure(now)}${target === undefined ? "" : `, on its way to ${figure(target)}`}`,
    bias && `bias ${signed(bias, line.size(signal))}`,
    ...line.limits(state, signal).map(limit => `alarm ${limit.high ? "above" : "below"} ${figure(limit.value)}`),
  ].filter(Boolean).join(" · ");
}

function reading(line, column) {
  const value = element("span", { className: "value" }), words = element("p", { className: "facts" }), gauge = bar(line, column);
  const alarms = element("div", { className: "standing" }), showAlarms = list(alarms, a => element("div", {}, symbol(a.severity), ` ${a.text}`));
  const size = line.size(column.signal), scale = line.scales[column.signal];
  const ends = (scale ? [scale.min, scale.max] : []).map(end => element("span", {}, number(end, size)));
  return {
    node: element("div", {}, element("div", { className: "figure" }, value, element("span", { className: "unit" }, column.unit), alarms),
      gauge.node, element("div", { className: "ends aside" }, ...ends), words),
    update: state => {
      show(value, number(line.reading(state, column), size));
      show(words, capital(facts(line, state, column)));
      showAlarms(alarmsOn(state, column.signal).slice(0, 2).map(({ severity, text }) => ({ severity, text })));
      gauge.update(state);
    },
  };
}

export function openFaceplate(line, signal) {
  if (!latest) return;
  const dialog = byId("faceplate"), held = line.setpoints.find(s => s.name === signal), actuator = line.actuator(signal);
  parts = [reading(line, line.shown(signal)), held && setpoint(line, held), actuator && station(line, actuator)].filter(Boolean);
  const trend = button("Trend", () => { dialog.close(); location.hash = linkTo("trends", signal); });
  dialog.close(); // so that the focus moves to the new one
  dialog.replaceChildren(element("h2", {}, line.title(signal)), ...parts.map(part => part.node),
    element("div", { className: "buttons" }, trend, button("Close", () => dialog.close(), { className: "close", autofocus: true })));
  parts.forEach(part => part.update(latest));
  dialog.show();
}

export function faceplate() {
  const dialog = byId("faceplate");
  addEventListener("hashchange", () => dialog.close());
  dialog.onkeydown = event => { if (event.key === "Escape") dialog.close(); };
  return state => {
    latest = state;
    if (dialog.open) parts.forEach(part => part.update(state));
  };
}
