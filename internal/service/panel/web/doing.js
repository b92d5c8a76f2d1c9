// One line on what the controller is doing, and which limit binds.
import { askedOf } from "./bar.js";
import { bindingLimits } from "./binding.js";
import { and, capital, inWords, number } from "./words.js";

const memory = 120; // s of plant time over which a command's move is seen
const starts = 0.02, ends = 0.01; // of an actuator's span: where a move begins to be told, and ends
const mostMoves = 2;
const room = 105; // letters that a tablet shows; beyond them the moves are left out

// moves follows the commands, and tells the largest moves of a role's mean in words. What an operator moves is not the controller's doing.
function moves(line) {
  const movable = line.actuators.filter(a => a.movable), roles = [...new Set(movable.map(a => a.role))], past = new Map();
  let cycle = 0, told = new Set();
  return state => {
    const follow = 1 - Math.exp(-(state.cycle - cycle) * line.period_s / memory);
    const steering = line.value(state, "writing") && ["auto", "fallback"].includes(state.mode);
    cycle = state.cycle;
    function moveOf({ name }) {
      const share = line.commandShare(state, name), from = steering && !state.stations?.[name]?.manual ? past.get(name) ?? share : share;
      past.set(name, from + follow * (share - from));
      return share - from;
    }
    const all = roles.map(role => {
      const members = movable.filter(a => a.role === role);
      return { role, move: members.reduce((sum, a) => sum + moveOf(a), 0) / members.length };
    }).filter(m => Math.abs(m.move) > (told.has(m.role) ? ends : starts));
    told = new Set(all.map(m => m.role));
    const largest = all.toSorted((a, b) => Math.abs(b.move) - Math.abs(a.move)).slice(0, mostMoves);
    return all.filter(m => largest.includes(m)).map(m => `${m.move > 0 ? "more" : "less"} ${inWords(m.role)}`);
  };
}

function aim(line, state) {
  if (line.actuators.every(a => !a.movable || state.stations?.[a.name]?.manual)) return "the loops have nothing left to move";
  const ramping = line.setpoints.filter(s => askedOf(line, state, s.name).target !== undefined);
  if (ramping.length === 0) return "steering to the setpoints";
  return `taking ${and(ramping.map(s => `${inWords(s.role)} to ${number(state.targets[s.name], line.size(s.name))} ${s.unit}`))}`;
}

function stations(state) {
  const all = Object.values(state.stations ?? {}), manual = all.filter(s => s.manual).length, biased = all.filter(s => s.bias && !s.manual).length;
  return [manual > 0 && `${manual} in manual`, biased > 0 && `${biased} with a bias`];
}

const joined = parts => parts.filter(Boolean).join(" · ");

export function doing(line) {
  const moved = moves(line), binding = bindingLimits(line);
  function parts(state) {
    const means = moved(state), limits = binding(state);
    if (state.mode === "safe") return [line.value(state, "writing") ? "driving every output to its safe value" : "stopped: the plant has the furnace until a reset"];
    if (state.mode === "shadow") return ["only watching: the plant's own control drives", ...stations(state)];
    if (state.mode === "manual") return [state.override ?? `the loops are stopped${limits ? "" : ", and the actuators stay where you set them"}`, limits];
    if (state.override) return [state.override, limits, ...stations(state)];
    const rest = [limits || "no limit binds", ...stations(state)], whole = [`${aim(line, state)}: ${means.join(", ")}`, ...rest];
    return means.length > 0 && joined(whole).length <= room ? whole : [aim(line, state), ...rest];
  }
  return state => capital(joined(parts(state)));
}
