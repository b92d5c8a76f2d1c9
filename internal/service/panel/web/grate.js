// The grate, as the site lays it out: its sections, its zones and the bed that lies on them.
import { alarmsOn } from "./alarms.js";
import { element, mark, show } from "./dom.js";
import { label, number } from "./words.js";

// In % of the drawing.
const start = 19, end = 81, floor = 100, usualDepth = 14, deepest = 29, flameHeight = 9;
const alignedZones = 5; // more than these need the whole width

const along = share => start + (end - start) * share;
const height = depth => floor - Math.min(usualDepth * depth / 100, deepest);
const outline = points => points.map(([share, y]) => `${along(share).toFixed(2)} ${y.toFixed(2)}`).join("L");

// profile turns the depths between edges into points of share and depth. The bed ends at the ash chute.
const profile = (edges, depths) => [[0, depths[0]], ...depths.map((depth, i) => [(edges[i] + edges[i + 1]) / 2, depth]), [1, depths.at(-1)]];

// bedOf goes by the heights at the probes, or by the one depth, where the model does not follow the bed.
function bedOf(line, state) {
  if (state.bed) return profile(line.bed_edges, state.bed.map(depth => depth ?? 0));
  const depthOf = name => line.scales[name] && 200 * line.value(state, name) / (line.scales.bed_height_1 ?? line.scales[name]).max;
  const first = depthOf("bed_height_1") ?? depthOf("bed_depth") ?? 0;
  return [[0, first], [0.25, first], [0.75, depthOf("bed_height_2") ?? 0], [1, 0]];
}

function depthAt(points, share) {
  const next = Math.max(1, points.findIndex(([at]) => at >= share)), [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
  return y0 + (y1 - y0) * (share - x0) / (x1 - x0);
}

function flames(points, fireEnd) {
  const from = Math.min(0.1, fireEnd / 2), corners = 2 * Math.max(2, Math.round(14 * (fireEnd - from)));
  const tongues = Array.from({ length: corners + 1 }, (_, i) => {
    const share = from + (fireEnd - from) * i / corners;
    return [share, height(depthAt(points, share)) - flameHeight * Math.sin(Math.PI * i / corners) ** 0.5 * (i % 2 ? 1 : 0.4)];
  });
  return `M${outline([[from, floor], ...tongues.map(([share, y]) => [share, Math.max(y || floor, floor - deepest)]), [fireEnd, floor]])}z`;
}

function bed(line, drawing) {
  const path = (name, d) => drawing.querySelector(`.${name}`).setAttribute("d", d);
  const surface = points => points.map(([share, depth]) => [share, height(depth)]);
  const upright = (percent, rise) => percent == null ? "" : `M${along(Math.min(percent / 100, 1)).toFixed(2)} ${floor}v-${rise}`;
  if (line.usual_bed) path("usual", `M${outline(surface(profile(line.bed_edges, line.usual_bed)))}`);
  return state => {
    const points = bedOf(line, state), fireEnd = line.value(state, "fire_end");
    path("fuel", `M${outline([[0, floor], ...surface(points), [1, floor]])}z`);
    path("flame", flames(points, Math.min(Math.max((fireEnd ?? 70) / 100, 0.01), 1)));
    path("fire-end", upright(fireEnd, 18));
    path("fire-limit", upright(line.limits(state, "fire_end")[0]?.value, 12));
  };
}

// hopper is a zone's, with the pressure that its probes read.
function hopper(line, zone) {
  const probes = line.sensors.filter(s => s.air === zone.signal && line.shown(s.name));
  const node = element("span", { className: "hopper", title: probes.map(s => `${label(s.name)}, ${s.unit}`).join("\n") });
  const update = state => {
    show(node, probes.map(s => number(line.value(state, s.name), line.size(s.name))).join(" "));
    mark(node, probes.map(s => alarmsOn(state, s.name)[0]?.severity ?? (state.quality[s.name] && "warning")).find(Boolean));
  };
  return { node, update, units: probes.map(s => s.unit) };
}

// grate adds what lies under the drawing. tagOf makes a column's tag, and join draws a pipe between two nodes.
export function grate(line, drawing, tagOf, join) {
  const div = (className, ...children) => element("div", { className }, ...children);
  const sized = (node, column) => {
    node.style.flexGrow = 100 * line.actuator(column.signal).length || 1;
    return node;
  };
  const sections = line.withRole("grate"), zones = line.withRole("primary_air"), hoppers = zones.map(zone => hopper(line, zone));
  const zoneTags = zones.map(zone => tagOf(zone)), units = [...new Set(hoppers.flatMap(h => h.units))];
  hoppers.forEach((h, i) => join(zoneTags[i], h.node));
  const first = (...roles) => roles.flatMap(role => line.withRole(role)).slice(0, 1).map(tagOf);
  const many = zones.length > alignedZones, airUnits = [...new Set(zones.map(zone => zone.unit))];
  const captions = ["grate speed", units.length > 0 && `bed Δp in ${units.join(", ")}`, `primary air in ${airUnits.join(", ")}`].filter(Boolean);
  const updates = [bed(line, drawing), ...hoppers.map(h => h.update)];
  return {
    nodes: [
      div("under",
        div("beside", ...first("bed_depth", "bed_height_1")),
        div("along",
          div("sections", ...sections.map(column => sized(tagOf(column), column))),
          div("hoppers", ...hoppers.map((h, i) => sized(h.node, zones[i])))),
        div("beside", ...first("fire_end", "bed_height_2"))),
      div(`zones${many ? " many" : ""}${airUnits.length > 1 ? " mixed" : ""}`, ...zoneTags.map((node, i) => many ? node : sized(node, zones[i]))),
      ...(line.own_names ? [div("caption legend", `Under the bed, from the top: ${captions.join(" · ")}`)] : []),
    ],
    update: state => updates.forEach(update => update(state)),
  };
}
