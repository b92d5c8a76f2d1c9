// One line on what the controller is doing, and which limit binds.
import { askedOf } from "./bar.js";
import { capital, label, number, term } from "./words.js";

const memory = 120; // s of plant time over which a command's move is seen
const starts = 0.02, ends = 0.01; // of an actuator's span: where a move begins to be told, and ends
const mostMoves = 2;

const lower = text => /^\p{Lu}\p{Ll}+\b/u.test(text) ? text[0].toLowerCase() + text.slice(1) : text;
const and = words => new Intl.ListFormat("en-GB").format(words);

// moves follows the mean command of each role, and tells the largest moves in words.
function moves(line) {
  const movable = line.actuators.filter(a => a.movable), roles = new Set(movable.map(a => a.role)), followed = new Map();
  let cycle = 0;
  return state => {
    const follow = 1 - Math.exp(-(state.cycle - cycle) * line.period_s / memory);
    cycle = state.cycle;
    for (const role of roles) {
      const actuators = movable.filter(a => a.role === role);
      const share = actuators.reduce((sum, a) => sum + (line.value(state, `${a.name}_command`) - a.min) / (a.max - a.min), 0) / actuators.length;
      const { past = share, told = false } = followed.get(role) ?? {}, move = share - past;
      followed.set(role, { role, move, past: past + follow * move, told: Math.abs(move) > (told ? ends : starts) });
    }
    const all = [...followed.values()], largest = all.filter(m => m.told).sort((a, b) => Math.abs(b.move) - Math.abs(a.move)).slice(0, mostMoves);
    return all.filter(m => largest.includes(m)).map(m => `${m.move > 0 ? "more" : "less"} ${lower(term(m.role))}`);
  };
}

function aim(line, state) {
  const ramping = line.setpoints.filter(s => askedOf(line, state, s.name).target !== undefined);
  if (ramping.length === 0) return "steering to the setpoints";
  return `taking ${and(ramping.map(s => `${lower(term(s.role))} to ${number(state.targets[s.name], line.size(s.name))} ${s.unit}`))}`;
}

function binding(limit) {
  const [, name, side] = /^(.*) (high|low)$/s.exec(limit) ?? [];
  return name ? `${label(name)} is at its ${side === "high" ? "upper" : "lower"} limit` : limit;
}

export function doing(line) {
  const moved = moves(line);
  return state => {
    const means = moved(state), writing = line.value(state, "writing");
    if (state.mode === "safe") return writing ? "Driving every output to its safe value" : "Stopped: the plant has the furnace until a reset";
    if (state.mode === "shadow") return "Only watching: the plant's own control drives";
    if (state.mode === "manual") return capital(state.override ?? "the loops are stopped, and the actuators stay where you set them");
    const stations = Object.values(state.stations ?? {}), manual = stations.filter(s => s.manual).length, biased = stations.filter(s => s.bias).length;
    return [
      capital(state.override ?? aim(line, state) + (means.length > 0 ? `: ${means.join(", ")}` : "")),
      state.limit ? binding(state.limit) : !state.override && "no limit binds",
      manual > 0 && `${manual} in manual`,
      biased > 0 && `${biased} with a bias`,
    ].filter(Boolean).join(" · ");
  };
}
