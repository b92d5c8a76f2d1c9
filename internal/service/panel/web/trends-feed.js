// A feed keeps the points and the events of a span up to date. While the span only slides, it asks for just the end.
import { get } from "./api.js";

const points = 900, mostEvents = 1000;
const timeout = 30000, retry = 4000, soonest = 2000, latest = 30000; // ms
const lists = ["least", "mean", "greatest"];

// extend replaces the end of a trend, and drops what lies before from.
function extend(old, tail, from) {
  const kept = (_, i) => old.time[i] + old.coarsest >= from && old.time[i] < tail.from;
  const signals = old.signals.map((signal, n) => ({
    ...signal,
    ...Object.fromEntries(lists.map(list => [list, [...signal[list].filter(kept), ...tail.signals[n][list]]])),
    partial: [...signal.partial.filter(time => time >= from && time < tail.from), ...tail.signals[n].partial],
  }));
  return { ...old, now: tail.now, oldest: tail.oldest, late: tail.late, time: [...old.time.filter(kept), ...tail.time], signals };
}

// follower asks one thing at a time: the whole of a view when that is another, and else its end when that is due.
function follower(ask, changed) {
  let due = 0, had, whole = false;
  const self = { value: undefined, key: undefined, failed: false, busy: false };
  self.follow = async view => {
    const same = had?.key === view.key && view.to >= had.to && view.from < had.to;
    if (self.busy || same && (performance.now() < due || whole && had.now > view.to)) return;
    self.busy = true;
    try {
      self.value = await ask(view, same && whole ? { ...had, value: self.value } : undefined);
      [self.key, self.failed] = [view.key, false];
    } catch (error) {
      console.warn(error);
      self.failed = true;
    }
    whole = !self.failed && !self.value.late && !self.value.pending;
    [self.busy, had, due] = [false, view, performance.now() + (whole ? Math.min(Math.max((view.to - view.from) / points / 2, soonest), latest) : retry)];
    changed();
  };
  return self;
}

async function askTrend({ names, from, to }, before) {
  const old = before?.value, start = old ? Math.min(Math.max(old.time.at(-1) ?? from, from), to - 1) : from;
  const query = new URLSearchParams([["from", start], ["to", to], ["step", old?.step ?? Math.ceil((to - from) / points)], ...names.map(name => ["signal", name])]);
  const answer = await get(`api/trend?${query}`, timeout);
  return old ? extend(old, answer, from) : answer;
}

async function askEvents({ from, to }, before) {
  const start = Math.max(0, from, before ? before.to - latest : 0); // an event is stored a little after its time
  const { events, more } = await get(`api/events?from=${start}&to=${Math.max(to, 0)}&limit=${mostEvents}`, timeout);
  const kept = before?.value.events.filter(event => event.time >= from && event.time < start) ?? [];
  const all = [...kept, ...events].sort((a, b) => a.time - b.time);
  return { events: all.slice(-mostEvents), more: more || all.length > mostEvents || Boolean(before?.value.more) };
}

// A view has names, from, to, now, and a key that changes unless it has only slid.
export function feed(changed) {
  const trend = follower(askTrend, changed), events = follower(askEvents, () => trend.busy || changed());
  return { trend, events, follow: view => { if (view.names.length > 0) [trend, events].forEach(one => one.follow(view)); } };
}
