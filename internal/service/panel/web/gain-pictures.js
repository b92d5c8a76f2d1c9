// The pictures of the gain's page. Each is boxes placed in shares of its width, so it fits any screen.
import { element } from "./dom.js";
import { dateAndTime } from "./words.js";

function box(className, shares, properties) {
  const node = element("span", { className, ...properties });
  for (const [side, share] of Object.entries(shares)) node.style[side] = `${100 * share}%`;
  return node;
}

// across is where a value lies between -reach and reach.
const across = (value, reach) => Math.min(Math.max(0.5 + value / reach / 2, 0), 1);
const span = (from, to, reach) => ({ left: across(Math.min(from, to), reach), right: 1 - across(Math.max(from, to), reach) });

// intervalPicture shows a figure's change as a point, and its interval as a line. Both are solid where a difference is claimed.
export function intervalPicture(figure, reach) {
  const picture = element("div", { className: `interval ${figure.verdict.startsWith("no ") ? "" : "claimed"}` });
  if (figure.low != null) picture.append(box("line", span(figure.low / figure.plant, figure.high / figure.plant, reach)));
  picture.append(box("point", { left: across(figure.stoker / figure.plant - 1, reach) }));
  return picture;
}

// boundPicture shows an adapted term between its bounds. It returns the picture, and what moves it.
export function boundPicture() {
  const picture = element("div", { className: "interval bounded" });
  return [picture, (value, bound) => picture.replaceChildren(box("bar", span(0, value, bound)))];
}

// batchPicture has a bar for each batch in order of time, from zero. Those under stoker are solid.
export function batchPicture(figure, batches, text) {
  const top = Math.max(0, ...figure.by_batch), minute = seconds => dateAndTime(1000 * seconds).slice(0, -3);
  const told = element("span", { id: "gain-batch" });
  const bars = batches.map((batch, i) => {
    const value = figure.by_batch[i], who = batch.stoker ? "stoker" : "the plant's own control";
    const tell = () => { told.textContent = `${minute(batch.from)}, under ${who}: ${value == null ? "no good values" : `${text(value)} ${figure.unit}`}`; };
    return element("div", { onpointerenter: tell }, value == null ? "" : box(batch.stoker ? "ours" : "theirs", { height: top && Math.max(value, 0) / top }));
  });
  const ends = (className, ...texts) => element("div", { className }, ...texts.map(t => element("span", {}, t)));
  return [
    ends("heights", text(top), "0"), element("div", { className: batches.length > 100 ? "bars dense" : "bars" }, ...bars),
    ends("ends", minute(batches[0].from), minute(batches.at(-1).to)),
    element("div", { className: "key" }, box("ours", {}), "stoker", box("theirs", {}), "plant's own", told),
  ];
}
