import { inTwo } from "./words.js";

// Text reaches the page only as text nodes, never as markup.
export const byId = id => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);
export const cell = (className, text = "") => element("td", { className }, text);
export const row = (title, ...cells) => element("tr", {}, element("th", { scope: "row" }, title), ...cells);

// show sets a node's text, and its colour by level: notice, warning, critical or none.
export function show(node, text, level) {
  if (node.textContent !== text) node.textContent = text;
  mark(node, level);
}

// showName keeps the end of a long name in view.
export function showName(node, name) {
  if (node.textContent === name) return;
  const parts = inTwo(name);
  node.replaceChildren(parts.length > 1 ? element("span", { className: "long-name" }, ...parts.map(part => element("span", {}, part))) : name);
}

export function mark(node, level) {
  if (level) node.dataset.level = level;
  else delete node.dataset.level;
}

// choice fills a parent with a button for each option, and returns a function that marks one as chosen.
export function choice(parent, options, label, choose) {
  const buttons = options.map(option => button(label(option), () => choose(option), { value: option }));
  parent.append(...buttons);
  return chosen => buttons.forEach((b, i) => b.setAttribute("aria-pressed", options[i] === chosen));
}

// list keeps a parent's children in step with items. It leaves them alone while those are the same, so that no click is lost.
export function list(parent, draw) {
  let drawn;
  return items => {
    const key = JSON.stringify(items);
    if (key !== drawn) parent.replaceChildren(...items.map(draw));
    drawn = key;
  };
}
