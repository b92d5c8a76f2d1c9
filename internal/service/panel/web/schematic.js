// The schematic is a drawing that stretches, with a tag for each signal that has a place in the furnace's plan.
import { byId, element } from "./dom.js";
import { grate } from "./grate.js";
import { plans } from "./plans.js";
import { tag } from "./tag.js";
import { term } from "./words.js";

const svgNamespace = "http://www.w3.org/2000/svg", arrowLength = 7; // px

function arrow([x0, y0], [x1, y1]) {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const barb = turn => `${x1 - arrowLength * Math.cos(angle + turn)} ${y1 - arrowLength * Math.sin(angle + turn)}`;
  return `M${barb(0.5)}L${x1} ${y1}L${barb(-0.5)}`;
}

// links draws lines between the nodes and the drawing, in pixels, and again whenever they may have moved.
function links(sheet, drawing) {
  const layer = sheet.appendChild(document.createElementNS(svgNamespace, "svg")), routes = [];
  layer.classList.add("links");
  const boxOf = node => {
    const box = node.getBoundingClientRect(), origin = sheet.getBoundingClientRect();
    return new DOMRect(box.x - origin.x, box.y - origin.y, box.width, box.height);
  };
  const add = (kind, points) => {
    const path = layer.appendChild(document.createElementNS(svgNamespace, "path"));
    path.classList.add(kind);
    routes.push(() => {
      const all = kind === "out" ? points().reverse() : points();
      path.setAttribute("d", `M${all.map(point => point.join(" ")).join("L")}${["pipe", "out"].includes(kind) ? arrow(...all.slice(-2)) : ""}`);
    });
  };
  new ResizeObserver(() => routes.forEach(route => route())).observe(drawing);
  return {
    // A point without a height is level with the node.
    toPoint: (node, { kind, to: [x, y] }) => add(kind, () => {
      const from = boxOf(node), on = boxOf(drawing), level = from.y + from.height / 2;
      const end = [on.x + on.width * x / 100, y === undefined ? level : on.y + on.height * y / 100];
      if (end[0] > from.left && end[0] < from.right) return [[end[0], from.bottom], end];
      const side = end[0] < from.left ? from.left : from.right, bend = end[0] + Math.sign(side - end[0]) * 1.5 * arrowLength;
      return [[side, level], [bend, level], [bend, end[1]], end];
    }),
    upTo: (node, above) => add("duct", () => {
      const from = boxOf(node), to = boxOf(above);
      return [[from.x + from.width / 2, from.top], [to.x + to.width / 2, to.bottom]];
    }),
  };
}

export function schematic(line, source) {
  const plan = plans[line.furnace], updates = [state => sheet.classList.toggle("out", !line.burning(state))];
  const drawing = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  const upper = element("div", { className: "upper" }, drawing), sheet = element("div", { className: `sheet ${line.furnace}` }, upper);
  byId("schematic").append(sheet);
  const link = links(sheet, upper);

  function tagOf(column) {
    const { node, update } = tag(line, column);
    updates.push(update);
    return node;
  }

  // nodesOf gives the tags of a role, under its name unless theirs tell it.
  function nodesOf(role) {
    const columns = line.withRole(role), nodes = columns.map(tagOf);
    const caption = columns.some(c => line.roleOf(c.signal)) && element("span", { className: "caption" }, term(role));
    for (const route of nodes.length > 0 ? [plan.links[role] ?? []].flat() : []) {
      link.toPoint(caption && route.kind === "pipe" ? caption : nodes[0], route);
    }
    return caption ? [caption, ...nodes] : nodes;
  }

  let tallest = 0; // the drawing's least height, in tags
  for (const { roles, room, ...edges } of plan.stacks) {
    const stack = upper.appendChild(element("div", { className: "stack" }, ...roles.flatMap(nodesOf)));
    Object.entries(edges).forEach(([edge, at]) => { stack.style[edge] = `${at}%`; });
    const count = selector => stack.querySelectorAll(selector).length;
    tallest = Math.max(tallest, (count(".tag") + 0.3 * count(".caption, .held")) * 100 / room);
  }
  upper.style.setProperty("--tags", tallest);

  if (line.furnace === "grate") {
    const { nodes, update } = grate(line, drawing, tagOf, link.upTo);
    sheet.append(...nodes);
    updates.push(update);
  }
  return state => updates.forEach(update => update(state));
}
