// Each part of the page is a function that builds it from the line's description, and returns what updates it.
import { access } from "./access.js";
import { adaptation } from "./adaptation.js";
import { alarms } from "./alarms.js";
import { get } from "./api.js";
import { controls } from "./controls.js";
import { byId, show } from "./dom.js";
import { emissions } from "./emissions.js";
import { faceplate } from "./faceplate.js";
import { gain } from "./gain.js";
import { heading } from "./heading.js";
import { describe } from "./line.js";
import { pages } from "./pages.js";
import { schematic } from "./schematic.js";
import { actuators, estimates, sensors, system } from "./tables.js";
import { training } from "./training.js";
import { trends } from "./trends.js";
import { timeOfDay } from "./words.js";

const pollInterval = 500, patience = 3000; // ms

let line, parts, state;
let heard = performance.now();

async function build() {
  const described = await get("api/line");
  const drawing = await get(`web/${described.furnace}.svg`);
  line = describe(described);
  // Access comes last, since it enables the controls that the others have added.
  parts = [
    pages, heading, alarms, line => schematic(line, drawing), controls, faceplate, training,
    trends, emissions, actuators, sensors, estimates, gain, adaptation, system, access,
  ].map(part => part(line));
}

// An answer counts as heard only once all of it is on the page.
async function poll() {
  try {
    if (!line) await build();
    const next = await get("api/state");
    if (next.boot !== line.boot) return location.reload(); // the site may have changed
    if (next.cycle > 0) parts.forEach(update => update(next));
    state = next;
    heard = performance.now();
  } catch (error) {
    console.warn(error);
  }
  showStaleness();
  setTimeout(poll, pollInterval);
}

function staleness() {
  const since = state?.time ? ` These values are from ${timeOfDay(state.time)}.` : "";
  if (performance.now() - heard > patience) return `STALE DATA: no connection to the controller.${since}`;
  if (state?.cycle === 0) return "NO DATA: the controller has not completed a cycle.";
  return state?.stale ? `STALE DATA: the controller's cycles have stopped coming.${since}` : "";
}

function showStaleness() {
  const why = staleness();
  show(byId("stale"), why);
  byId("stale").hidden = !why;
  document.body.classList.toggle("stale", Boolean(why));
  document.title = `${why ? "STALE: " : ""}${line?.line ?? "panel"} · stoker`;
  if (!why) return;
  document.querySelectorAll("[data-changes]").forEach(node => { node.disabled = true; });
  if (byId("confirm").open) byId("no").click();
}

setInterval(showStaleness, pollInterval); // also while a request hangs
poll();
