// The sound is this browser's alone. A browser allows it only once the page has been touched.
import { gravest } from "./alarms-rows.js";
import { button, show } from "./dom.js";
import { remembered } from "./storage.js";

// Pitch in Hz, and the time between two calls in ms.
const calls = {
  critical: { pitch: 988, beeps: 4, every: 2500 },
  warning: { pitch: 659, beeps: 2, every: 6000 },
  notice: { pitch: 440, beeps: 1, every: 20000 },
};
const setting = remembered("localStorage", "alarm-sound");
const noData = { id: "no data", severity: "warning" };

export function horn() {
  let on = setting.get() === "on", audio, silenced = new Set(), calling = [], last = { ids: [] };
  const switches = [], silencers = [];
  const blocked = () => on && audio?.state !== "running";

  function wake() {
    if (!blocked() || !window.AudioContext) return;
    audio ??= Object.assign(new AudioContext(), { onstatechange: draw });
    audio.resume().catch(console.warn);
  }

  function play({ pitch, beeps }) {
    for (let i = 0; i < beeps; i++) {
      const start = audio.currentTime + 0.2 * i, tone = new OscillatorNode(audio, { type: "triangle", frequency: pitch }), volume = new GainNode(audio, { gain: 0 });
      volume.gain.setTargetAtTime(0.5, start, 0.005).setTargetAtTime(0, start + 0.12, 0.01);
      tone.connect(volume).connect(audio.destination);
      tone.start(start);
      tone.stop(start + 0.19);
    }
  }

  function draw() {
    for (const node of switches) {
      show(node, blocked() ? "Allow sound" : on ? "Sound on" : "Sound off", blocked() && "warning");
      node.title = blocked() ? "This browser plays no sound until the page is touched" : "";
    }
    silencers.forEach(node => { node.disabled = !on || calling.length === 0; });
  }

  function toggle({ currentTarget }) {
    if (!currentTarget.dataset.level || !window.AudioContext) on = !on; // else the press only allows it
    setting.set(on ? "on" : "off");
    wake();
    draw();
  }

  function silence() {
    calling.forEach(a => silenced.add(a.id));
    calling = [];
    draw();
  }

  // update sounds for the gravest alarm that waits and has not been silenced, and for a loss of data.
  function update(waiting, stale) {
    const all = stale ? [...waiting, noData] : waiting;
    silenced = new Set(all.map(a => a.id).filter(id => silenced.has(id)));
    calling = all.filter(a => !silenced.has(a.id));
    const call = calls[gravest(calling)], now = performance.now();
    if (call && on && !blocked() && (calling.some(a => !last.ids.includes(a.id)) || now - last.at >= call.every)) {
      play(call);
      last = { ids: calling.map(a => a.id), at: now };
    }
    draw();
  }

  function buttons() {
    switches.push(button("", toggle, { className: "sound" }));
    silencers.push(button("Silence", silence, { className: "silence" }));
    draw();
    return [silencers.at(-1), switches.at(-1)];
  }

  for (const touch of ["click", "keydown"]) addEventListener(touch, wake);
  wake();
  return { buttons, update };
}
