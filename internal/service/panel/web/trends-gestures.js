// A mouse drags out a zoom, or pans with Shift; its wheel zooms with Ctrl. A finger pans, and two zoom.
const leastDrag = 8; // px

// gestures calls move with the times that are to be at the chart's edges.
export function gestures(plot, shown, move) {
  const { over } = plot, pointers = new Map();
  let start; // the view and the pointers when the gesture began
  const share = event => (event.clientX - over.getBoundingClientRect().left) / over.clientWidth;
  const timeAt = (view, at) => view.from + at * (view.to - view.from);
  const place = (time, at, span) => move(time - at * span, time + (1 - at) * span);
  const select = (a, b) => plot.setSelect({ left: Math.min(a, b) * over.clientWidth, width: Math.abs(b - a) * over.clientWidth, top: 0, height: over.clientHeight }, false);
  const begin = selects => { start = { view: shown(), at: [...pointers.values()], selects, moved: false }; };
  const within = at => Math.min(Math.max(at, 0), 1);

  over.onpointerdown = event => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, share(event));
    if (event.pointerType === "mouse") over.setPointerCapture(event.pointerId); // as a finger is anyway
    begin(event.pointerType === "mouse" && !event.shiftKey);
  };
  over.onpointermove = event => {
    if (!pointers.has(event.pointerId)) return;
    pointers.set(event.pointerId, share(event));
    const { view, at: [a0, b0] } = start, [a, b] = pointers.values();
    start.moved ||= b !== undefined || Math.abs(a - a0) * over.clientWidth >= leastDrag;
    if (!start.moved) return;
    if (start.selects) return select(a0, within(a));
    const stretch = b === undefined ? 1 : Math.max(Math.abs(b0 - a0), 0.02) / Math.max(Math.abs(b - a), 0.02);
    place(timeAt(view, a0), a, (view.to - view.from) * stretch);
  };
  over.onpointerup = over.onpointercancel = event => {
    if (!pointers.delete(event.pointerId)) return;
    if (start.selects && start.moved && event.type === "pointerup") move(...[start.at[0], within(share(event))].map(at => timeAt(shown(), at)).sort((a, b) => a - b));
    select(0, 0);
    begin(false);
  };
  over.addEventListener("wheel", event => {
    const view = shown(), span = view.to - view.from, at = share(event), sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!event.ctrlKey && !sideways) return;
    event.preventDefault();
    if (sideways) place(timeAt(view, at + event.deltaX / over.clientWidth), at, span);
    else place(timeAt(view, at), at, span * 2 ** Math.min(Math.max(event.deltaY / 200, -1), 1));
  }, { passive: false });
}
