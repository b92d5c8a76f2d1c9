// How far the line is on the road from an assumed model to a proven gain, and what the engineer does next.
import { cell, element, row, show } from "./dom.js";
import { gainFeed, learningFeed } from "./gain-feeds.js";
import { date, number } from "./words.js";

const enoughTest = 48 * 3600; // s
const enoughTurns = 72; // hours under each: a week, less what is left out

const time = seconds => seconds < 3600 ? `${Math.ceil(seconds / 60)} min` : `${number(seconds / 3600, 20).replace(/\.0$/, "")} h`;
const played = l => l.test_signal_s - l.test_signal_left_s;

function model({ model: m, identified }) {
  if (identified) return "Identified from data, by stoker ident.";
  if (!m) return "Assumed from the site file.";
  const dates = m.from ? `recorded ${date(m.from)} to ${date(m.to)}` : "of which the model file gives no date";
  const data = `${time(3600 * m.hours)} of ${m.source}, ${dates}`;
  return m.settings ? `Learnt from ${data}.` : `Assumed: stoker tune found no better one in ${data}.`;
}

function testSignal(l) {
  if (!l.test_signal_s) return "Off.";
  if (!l.test_signal_left_s) return `Ended, after ${time(l.test_signal_s)}.`;
  return `${l.test_signal_playing ? "Playing" : "Paused until the furnace is in auto and calm"}: ${time(played(l))} of ${time(l.test_signal_s)} since the start.`;
}

function turns(l) {
  if (!l.turn_s) return "None are set.";
  if (!l.turning) return `Of ${time(l.turn_s)} each, paused until auto is chosen.`;
  const ends = l.turn_left_s ? `for ${time(l.turn_left_s)} more` : "until 10 minutes pass without a fault";
  return `Of ${time(l.turn_s)} each. It is ${l.plants_turn ? "the plant's" : "stoker's"} turn, ${ends}.`;
}

function nextStep(l, state, atBound) {
  const learnt = l.model?.settings, report = gainFeed.latest?.last;
  const hours = report?.verdict ? Math.min(report.plant.hours, report.stoker.hours) : 0;
  if (state.mode !== "auto" && !l.plants_turn) return "Bring the furnace to auto. The test signal and the turns need it.";
  if (l.test_signal_s) {
    if (l.test_signal_left_s && played(l) < enoughTest) {
      return `Let the test signal play for two days at full load.${learnt ? " If it was left on by mistake, set on = false under [test_signal] and restart." : ""}`;
    }
    return "Export the test signal's days, and run stoker tune on them. Then name the model file under [model], set on = false under [test_signal], and restart.";
  }
  if (learnt && atBound) return "An adapted term is at its bound. Look for wear, fouling or false air, then play the test signal and run stoker tune again.";
  if (l.turn_s) {
    return hours < enoughTurns ? "Let the turns go on for a week." : "The turns have had their week. Take turn out of [comparison] and restart, so that stoker drives all the time.";
  }
  if (l.tunable && !learnt) return "Let stoker learn the furnace: set on = true under [test_signal] and restart. After two days, run stoker tune on the recording.";
  if (hours < enoughTurns) return 'Prove the gain: set turn = "8h" under [comparison], restart, and wait a week.';
  return l.tunable ? "Nothing for now. Tune again after an overhaul." : "Nothing for now. With a version 2 site file, stoker tune could learn the furnace.";
}

// learning returns its card, and what updates that with the state and with whether an adapted term is at its bound.
export function learning() {
  const rows = [["Model", model], ["Test signal", testSignal], ["Turns", turns]].map(([title, text]) => ({ title, text, node: cell("", "–") }));
  const next = element("span", { id: "next-step" }, "–");
  const card = element("section", { id: "learning-card" }, element("h2", {}, "Learning"),
    element("table", {}, element("tbody", {}, ...rows.map(({ title, node }) => row(title, node)))),
    element("p", { className: "notice" }, element("strong", {}, "Next step. "), next));
  return [card, (state, atBound) => {
    const latest = learningFeed.latest;
    if (!latest) return;
    rows.forEach(({ text, node }) => show(node, text(latest)));
    show(next, nextStep(latest, state, atBound));
  }];
}
