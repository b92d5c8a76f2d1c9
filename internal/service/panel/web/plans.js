// Where each role stands on the drawing of its furnace, in % of the drawing's width and height.
//
// A stack holds the tags of its roles, one under the other, in so much room. A pipe or a lead goes from a role to its
// point on the drawing. A pipe's arrow points there, unless it comes out of the drawing.
const column = { first: 0, second: 15.5, vessel: 36.25, third: 55.5, fourth: 70.5, last: 85.5 };
const pipe = (x, y) => ({ to: [x, y], kind: "pipe" }), out = (x, y) => ({ to: [x, y], kind: "out" }), lead = (x, y) => ({ to: [x, y], kind: "lead" });

export const plans = {
  grate: {
    stacks: [
      { left: column.first, top: 0, room: 40, roles: ["tertiary_air"] },
      { left: column.first, bottom: 0, room: 68, roles: ["lhv", "feed"] },
      { left: column.second, bottom: 41, room: 55, roles: ["secondary_air"] },
      { left: column.vessel, top: 6, room: 54, roles: ["furnace_temp", "heat_release", "burner"] },
      { left: column.third, top: 27, room: 32, roles: ["recirculation"] },
      { left: column.fourth, bottom: 39, room: 32, roles: ["burnout_temp"] },
      { left: column.last, top: 0, room: 80, roles: ["steam", "o2", "co", "nox"] },
      { left: column.last, bottom: 0, room: 20, roles: ["unburnt"] },
    ],
    links: {
      tertiary_air: pipe(34), secondary_air: pipe(34), feed: lead(17, 80), recirculation: pipe(53), burnout_temp: lead(78, 78),
      steam: out(78), o2: lead(82, 18), unburnt: lead(84),
    },
  },
  fluidbed: {
    stacks: [
      { left: column.second, bottom: 50, room: 48, roles: ["secondary_air"] },
      { left: column.first, top: 46, room: 54, roles: ["lhv", "feed"] },
      { left: column.second, bottom: 0, room: 26, roles: ["primary_air"] },
      { left: column.vessel, top: 6, room: 40, roles: ["furnace_temp", "heat_release"] },
      { left: column.vessel, bottom: 15, room: 30, roles: ["bed_temp"] },
      { left: column.third, top: 28, room: 46, roles: ["top_recirc", "burner"] },
      { left: column.third, bottom: 0, room: 26, roles: ["bed_lambda", "bed_recirc"] },
      { left: column.last, top: 0, room: 66, roles: ["steam", "o2", "co", "nox"] },
      { left: column.last, bottom: 14, room: 20, roles: ["recirc_o2"] },
    ],
    links: {
      secondary_air: pipe(34), feed: pipe(34, 63), primary_air: pipe(36, 94), burner: lead(53),
      top_recirc: [pipe(53), out(76)], bed_recirc: [pipe(51, 94), out(76)], steam: out(78), o2: lead(82, 18), recirc_o2: lead(76),
    },
  },
  sludge: {
    stacks: [
      { left: column.first, top: 10, room: 36, roles: ["moisture", "nitrogen", "lhv"] },
      { left: column.first, top: 52, room: 48, roles: ["feed"] },
      { left: column.second, bottom: 0, room: 26, roles: ["primary_air"] },
      { left: column.vessel, top: 18, room: 36, roles: ["furnace_temp", "heat_release"] },
      { left: column.vessel, bottom: 15, room: 30, roles: ["bed_temp"] },
      { left: column.third, top: 52, room: 30, roles: ["burner"] },
      { left: column.last, top: 0, room: 80, roles: ["o2", "nox", "co"] },
    ],
    links: { feed: pipe(34, 63), primary_air: pipe(36, 94), burner: lead(53), o2: lead(82, 5) },
  },
};
