// A button that acknowledges only what has been in view for long enough to be seen.
import { post } from "./api.js";
import { button, element, show } from "./dom.js";

const timeToSee = 1500; // ms
const perRequest = 32; // a cycle takes four

export function acknowledger() {
  let seenAt = new Map(), offered = [], pressed, busy = false;
  const key = button("Acknowledge", send, { className: "acknowledge", disabled: true, onpointerdown: () => { pressed = offered; } });
  const node = element("fieldset", {}, key);
  node.dataset.changes = "";

  async function send(event) {
    const ids = event.detail > 0 && pressed ? pressed : offered; // as the finger came down
    busy = key.disabled = true;
    for (let i = 0; i < ids.length; i += perRequest) {
      if (!await post("api/alarms/acknowledge", { ids: ids.slice(i, i + perRequest) })) break;
    }
    busy = false;
  }

  function update(inView, wait = timeToSee) {
    const now = performance.now(), waiting = document.hidden ? [] : inView.filter(a => !a.acknowledged);
    seenAt = new Map(waiting.map(a => [a.id, seenAt.get(a.id) ?? now + wait]));
    offered = [...seenAt].filter(([, at]) => at <= now).map(([id]) => id);
    show(key, offered.length ? `Acknowledge ${offered.length}` : "Acknowledge");
    key.disabled = busy || offered.length === 0;
  }

  return { node, update };
}
