import { byId, cell, element, list, mark, row, show } from "./dom.js";
import { duration, label, number } from "./words.js";

const statuses = { invalid: "invalid", no_waste: "no waste" };

function cells(average, heading) {
  const { running, last, limit } = average;
  return [
    [number(running.value) + (heading ? " ↑" : ""), heading && "warning"],
    [last ? statuses[last.status] ?? number(last.value) : "–", last?.over && "critical"],
    [String(limit ?? "–")],
  ];
}

function figure([text, level]) {
  const node = cell("number", text);
  mark(node, level);
  return node;
}

const counted = c => [`${duration(c.seconds)} h of ${c.allowed_seconds / 3600} h`, c.spent && "critical"];

const breaches = ({ breach_running: running, breach_year: year }) =>
  [`${duration(running.seconds)} h now, ${duration(year.seconds)} h this year`, running.spent ? "critical" : year.spent && "warning"];

export function emissions(line) {
  const thermometer = line.sensors.find(s => s.role === "furnace_temp");
  const temperature = celsius => `${Number(((celsius - thermometer.offset) / thermometer.scale).toFixed(1))} ${thermometer.unit}`;
  const nameOf = channel => line.roleOf(channel.name) || label(channel.name);
  const heads = ["so far", "last", "limit"];
  byId("emission-heads").append(...["", "", ...heads, ...heads, ...heads].map(text => element("th", { className: "number" }, text)));
  const showChannels = list(byId("emissions"), ({ name, unit, figures }) => row(line.title(name), cell("unit", unit), ...figures.map(figure)));
  const showCounters = list(byId("counters"), ([title, value]) => row(title, figure(value)));
  return ({ emissions: e }) => {
    show(byId("emission-basis"), `dry gas at ${e.reference_o2} % O₂${e.burning ? "" : " · no waste is burning"}`);
    const channels = e.channels ?? [];
    showChannels(channels.map(c => ({
      name: c.name, unit: c.unit, figures: [...cells(c.ten_minute), ...cells(c.half_hour, c.heading), ...cells(c.day)],
    })));
    const allowed = channels.filter(c => !c.no_allowance).map(nameOf).join(", ");
    const never = channels.filter(c => c.no_allowance || c.ceiling)
      .map(c => nameOf(c) + (c.no_allowance ? "" : ` above ${c.ceiling}`)).join(", ");
    const allowance = [
      [`Over a limit without a break (${allowed})`, counted(e.over_running)],
      [`Over a limit this year (${allowed})`, counted(e.over_year)],
    ];
    showCounters([
      ...(allowed ? allowance : []),
      ...(never ? [[`Over a limit with no allowance (${never})`, breaches(e)]] : []),
      [`Under ${temperature(e.under_temp.legal_temp)}`, [`${duration(e.under_temp.today_seconds)} h today, ${duration(e.under_temp.year_seconds)} h this year`]],
    ]);
  };
}
