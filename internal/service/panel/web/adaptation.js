import { confirmed } from "./api.js";
import { button, byId, cell, choice, element, row, show } from "./dom.js";
import { learningFeed } from "./gain-feeds.js";
import { learning } from "./gain-learning.js";
import { boundPicture } from "./gain-pictures.js";
import { capital, term } from "./words.js";

const titles = new Map(Object.entries({
  adapted_feeder: "Waste per stroke of the feeder", adapted_moisture: "Moisture", adapted_burn_rate: "Burn rate",
  adapted_waste_heat: "Heat of the dry waste", adapted_o2: "O₂ beyond the balance", adapted_boiler_loss: "Steam lost",
}));

const orders = {
  on: ["Switch adaptation on?", "The model follows wear, fouling and the season's waste, within bounds."],
  off: ["Switch adaptation off?", "What has been learnt stays in force, and no longer changes."],
  undo: ["Undo the last change?", "Unless adaptation is off, the furnace may teach it the same again."],
  forget: ["Forget all that was adapted?", "The model goes back to its own values, as it should after an overhaul. Undo brings them back."],
};

const order = name => confirmed(...orders[name], { action: "adaptation", name });
const signed = value => value == null ? "–" : Math.abs(value) < 0.05 ? "0.0" : (value > 0 ? "+" : "") + value.toFixed(1);

// termRow returns a term's row, and what updates it and says whether the term is at its bound.
function termRow(line, column) {
  const value = cell("number"), bounds = cell("unit"), [picture, move] = boundPicture();
  return [row(titles.get(column.name) ?? term(column.name), value, cell("unit", column.unit), cell("picture", picture), bounds), state => {
    const shift = line.value(state, column.name), bound = learningFeed.latest?.adapted_bounds[column.name];
    const atBound = Math.abs(shift) >= 0.999 * bound;
    show(value, signed(shift));
    if (!bound) return false;
    move(shift, bound);
    show(bounds, `${atBound ? "at bound " : ""}±${Number(bound.toPrecision(2))}`, atBound && "notice");
    return atBound;
  }];
}

function adaptationCard(line) {
  const terms = line.columns.filter(c => c.kind === "adapted").map(column => termRow(line, column));
  const doing = element("span", { id: "adapting", className: "aside" });
  const card = element("section", { id: "adaptation-card" }, element("h2", {}, "Adaptation", doing));
  if (terms.length === 0) {
    card.append(element("p", {}, "This site does not adapt. A learnt model switches that on, and so does on = true under [adaptation]."));
    return [card, () => false];
  }
  const onOff = element("span", { className: "choice" }), mark = choice(onOff, ["on", "off"], capital, order), undo = button("Undo", () => order("undo"));
  const keys = element("fieldset", { className: "buttons" }, onOff, undo, button("Forget", () => order("forget")));
  keys.dataset.changes = "";
  card.append(element("table", {}, element("tbody", { id: "adapted" }, ...terms.map(([node]) => node))), keys,
    element("p", {}, "How far each usual value has moved from the model's own. These make the model fit, and are no measurements."));
  return [card, state => {
    const on = line.value(state, "adaptation_on"), changes = line.value(state, "adaptations");
    const now = !on ? "off" : line.value(state, "adapting") ? "learning" : "frozen until half an hour without a fault";
    mark(on ? "on" : "off");
    show(doing, `${now} · ${changes} ${changes === 1 ? "change" : "changes"} since the start`);
    undo.disabled = learningFeed.latest?.undoable === 0;
    return terms.map(([, update]) => update(state)).includes(true);
  }];
}

export function adaptation(line) {
  const [learnt, showLearning] = learning(), [adapted, showAdaptation] = adaptationCard(line);
  byId("page-gain").append(element("div", { id: "learning" }, learnt, adapted));
  return state => {
    learningFeed.poll();
    showLearning(state, showAdaptation(state));
  };
}
