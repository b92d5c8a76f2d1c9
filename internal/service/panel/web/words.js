const labels = new Map(Object.entries({
  o2: "O₂", co: "CO", nox: "NOx", so2: "SO₂", hcl: "HCl", hf: "HF", toc: "TOC", nh3: "NH₃", h2o: "H₂O", recirc_o2: "Recirculated O₂",
  lhv: "Heating value", bed_dp_1: "Bed Δp 1", bed_dp_2: "Bed Δp 2", bed_lambda: "Bed air ratio", unburnt: "Unburnt in ash",
  top_recirc: "Top recirculation", bed_recirc: "Bed recirculation",
  grate: "Grate speed", bed_pressure: "Bed Δp", burnout_temp: "Burn-out temp", fire_end: "End of the fire",
}));
const ownNames = new Set();

export const furnaces = { grate: "Grate furnace", fluidbed: "Fluidized bed", sludge: "Sludge furnace" };

// keepNames makes label leave a plant's own names as they are.
export const keepNames = names => names.forEach(name => ownNames.add(name));

export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
export const term = name => labels.get(name) ?? capital(name.replaceAll("_", " "));
export const label = name => ownNames.has(name) ? name : term(name);

// inWords replaces the standard names within a sentence. A plant's own stay as they are.
export const inWords = text => [...ownNames].some(name => text.includes(name) && /o2|_/.test(name)) ? text :
  text.replace(/\b(o2|[a-z]+(_[a-z0-9]+)+)\b/gi, name => term(name.toLowerCase()));

// number shows three or four digits, as befits the size of like.
export function number(value, like = value) {
  if (value == null) return "–";
  const size = Math.abs(like);
  const digits = size >= 200 ? 0 : size >= 12 || size === 0 ? 1 : size >= 1 ? 2 : 3;
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace(/(\d\d+)(\d{3})$/, "$1\u202f$2");
}

export const signed = (value, like) => `${value > 0 ? "+" : ""}${number(value, like)}`;

const two = n => String(Math.floor(n)).padStart(2, "0");

export const duration = seconds => `${Math.floor(seconds / 3600)}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;

// Dates and times are ISO and 24-hour, in the browser's zone.
export function date(time) {
  const t = new Date(time);
  return `${t.getFullYear()}-${two(t.getMonth() + 1)}-${two(t.getDate())}`;
}

export function timeOfDay(time) {
  const t = new Date(time);
  return `${two(t.getHours())}:${two(t.getMinutes())}:${two(t.getSeconds())}`;
}

export const dateAndTime = time => `${date(time)} ${timeOfDay(time)}`;
