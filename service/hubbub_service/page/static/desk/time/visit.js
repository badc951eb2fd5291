// Remembers how far this browser had read each stream, in the stream's own time.

import { MINUTE } from "../../shared/axis.js";
import { recall, remember } from "../../shared/storage.js";
import { live, onUpdate } from "../live.js";
import { timeParam, params } from "../params.js";

// Reloading the page, or looking at another tab for a moment, does not begin a new visit.
const RELOAD_MS = 2 * MINUTE;
const AWAY_MS = 15 * MINUTE;
const lastLookedAt = new Map();

const stored = (name) => Number(recall(`${name}.${params.stream}`)) || null;
const store = (name, time) => remember(`${name}.${params.stream}`, String(time), { lasting: true });
const streamTime = () => Date.parse(live.status?.time);

/** Where the last visit ended, or null. A stream that was begun again may not have reached that yet. */
export function lastVisit() {
  const time = stored("visit");
  return time && time <= streamTime() ? timeParam(time) : null;
}

/** Where the last visit ended, if that was long enough ago to be worth catching up on. */
export const missedSince = () => (streamTime() - stored("visit") >= AWAY_MS ? lastVisit() : null);

function noteVisit() {
  if (document.hidden || live.error || !streamTime()) return;
  const [seen, lookedAt] = [stored("seen"), lastLookedAt.get(params.stream)];
  const hasBeenAway = !lookedAt || Date.now() - lookedAt > AWAY_MS;
  if (seen && hasBeenAway && (streamTime() - seen > RELOAD_MS || !stored("visit"))) store("visit", seen);
  store("seen", streamTime());
  lastLookedAt.set(params.stream, Date.now());
}

export const setUpVisits = () => onUpdate(noteVisit);
