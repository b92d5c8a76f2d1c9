let terms = new Map(), ownNames = new Set();

export const furnaces = { grate: "Grate furnace", fluidbed: "Fluidized bed", sludge: "Sludge furnace" };

// learnNames takes the words for the standard names, and the plant's own names, which label leaves as they are.
export function learnNames(standard, own) {
  terms = new Map(Object.entries(standard));
  ownNames = new Set(own);
}

export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
export const inWords = name => terms.get(name) ?? name.replaceAll("_", " ");
export const term = name => capital(inWords(name));
export const label = name => ownNames.has(name) ? name : term(name);

export const and = words => new Intl.ListFormat("en-GB").format(words);

// A long name may differ from the others only in its end. So it gives way in the middle.
const longName = 20, nameEnd = 8;
export const inTwo = name => name.length > longName ? [name.slice(0, -nameEnd), name.slice(-nameEnd)] : name.split(/(?<=.{10})(?= \d+$)/);
export const brief = name => name.length > longName ? `${name.slice(0, longName - nameEnd - 1)}…${name.slice(-nameEnd)}` : name;

// number shows three or four digits, as befits the size of like.
export function number(value, like = value) {
  if (value == null) return "–";
  const size = Math.abs(like);
  const digits = size >= 200 ? 0 : size >= 12 || size === 0 ? 1 : size >= 1 ? 2 : 3;
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace(/(\d\d+)(\d{3})$/, "$1\u202f$2");
}

export const signed = (value, like) => `${value > 0 ? "+" : ""}${number(value, like)}`;

export const two = n => String(Math.floor(n)).padStart(2, "0");

export const duration = seconds => `${Math.floor(seconds / 3600)}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;

// Dates and times are ISO and 24-hour, in the browser's zone.
const dateOf = uPlot.fmtDate("{YYYY}-{MM}-{DD}"), timeOf = uPlot.fmtDate("{HH}:{mm}:{ss}");

export const date = time => dateOf(new Date(time));

export const timeOfDay = time => timeOf(new Date(time));

export const dateAndTime = time => `${date(time)} ${timeOfDay(time)}`;
