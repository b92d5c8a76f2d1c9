// The operator's choice of signals, which the browser remembers for each line.
import { button, element, show } from "./dom.js";
import { remembered } from "./storage.js";
import { mostChosen, nameOf, usualChoice } from "./trends-signals.js";

const headings = {
  Readings: ["sensor"], Setpoints: ["setpoint"], Positions: ["position"], Commands: ["command"], "Estimated and computed": ["estimate", "soft", "adapted"],
  Diagnostics: ["uncertainty", "innovation", "flag", "counter"],
};

export function signalChoice(parent, line, changed) {
  const stored = remembered("localStorage", `trends of ${line.line}`), saved = stored.get();
  const known = Array.isArray(saved) ? [...new Set(saved)].filter(line.column).slice(0, mostChosen) : [];
  let names = known.length > 0 ? known : usualChoice(line);

  const count = element("span", { className: "aside" }), boxes = new Map();
  function entry(column) {
    const box = element("input", { type: "checkbox", value: column.name });
    box.onchange = () => choose(box.checked ? [...names, column.name] : names.filter(name => name !== column.name));
    boxes.set(column.name, box);
    const about = [line.roleOf(column.signal), column.unit].filter(Boolean).join(", ");
    return element("label", {}, box, element("span", {}, `${nameOf(column)} `, element("span", { className: "unit" }, about)));
  }
  const groups = Object.entries(headings).map(([heading, kinds]) =>
    element("fieldset", {}, element("legend", {}, heading), ...line.columns.filter(c => kinds.includes(c.kind)).map(entry)));

  const search = element("input", { type: "search", placeholder: "Find a signal", ariaLabel: "Find a signal" });
  search.oninput = () => groups.forEach(group => {
    const entries = [...group.querySelectorAll("label")], plain = text => text.normalize("NFKC").toLowerCase(); // so that o2 finds O₂
    entries.forEach(one => { one.hidden = !plain(one.textContent).includes(plain(search.value.trim())); });
    group.hidden = entries.every(one => one.hidden);
  });
  const dialog = parent.appendChild(element("dialog", { id: "trend-choice" },
    element("h2", {}, "Signals to trend", count), search, element("div", { className: "entries" }, ...groups),
    element("div", { className: "buttons" },
      button("None", () => choose([])), button("The usual", () => choose(usualChoice(line))), button("Close", () => dialog.close(), { autofocus: true }))));

  function mark() {
    boxes.forEach((box, name) => Object.assign(box, { checked: names.includes(name), disabled: !names.includes(name) && names.length >= mostChosen }));
    show(count, `${names.length} of at most ${mostChosen}`);
  }
  function choose(chosen) {
    names = chosen;
    stored.set(names);
    mark();
    changed();
  }
  return { names: () => names, open: () => { mark(); dialog.showModal(); } };
}
