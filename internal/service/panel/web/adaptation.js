import { confirmed } from "./api.js";
import { button, byId, cell, choice, element, row, show } from "./dom.js";
import { capital } from "./words.js";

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

export function adaptation(line) {
  byId("page-gain").append(element("section", { id: "adaptation-card" },
    element("h2", {}, "Adaptation", element("span", { id: "adapting", className: "aside" })),
    element("table", {}, element("tbody", { id: "adapted" })),
    element("fieldset", {}, element("span", { id: "adaptation-switch", className: "choice" }),
      button("Undo", null, { id: "undo-adaptation" }), button("Forget", null, { id: "forget-adaptation" }))));
  byId("adaptation-card").lastChild.dataset.changes = "";
  const terms = line.columns.filter(c => c.kind === "adapted").map(column => ({ column, value: cell("number") }));
  byId("adaptation-card").hidden = terms.length === 0;
  byId("adapted").append(...terms.map(({ column, value }) => row(titles.get(column.name), value, cell("unit", column.unit))));
  const mark = choice(byId("adaptation-switch"), ["on", "off"], capital, order);
  byId("undo-adaptation").onclick = () => order("undo");
  byId("forget-adaptation").onclick = () => order("forget");
  return state => {
    const on = line.value(state, "adaptation_on"), changes = line.value(state, "adaptations");
    const doing = !on ? "off" : line.value(state, "adapting") ? "learning" : "frozen until half an hour without a fault";
    mark(on ? "on" : "off");
    show(byId("adapting"), `${doing} · ${changes} ${changes === 1 ? "change" : "changes"} since the start`);
    terms.forEach(({ column, value }) => show(value, signed(line.value(state, column.name))));
  };
}
