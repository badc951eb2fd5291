// The span of time in view. "The last hours" count back from the stream's time, which may lie in the past.

import { HOUR, MINUTE } from "../../shared/axis.js";
import { live } from "../live.js";
import { timeParam, params } from "../params.js";

const NOW_HOURS = 6;
const SHORTEST_AXIS = 20 * MINUTE;

export const streamTime = () => Date.parse(live.status?.time) || Date.now();

/** What the reader is catching up on, as the archive's route takes it. */
export function chosenSpan() {
  const { since, until, hours } = params;
  if (since || until || hours === "all") return { since, until };
  return { since: timeParam(streamTime() - hours * HOUR), until };
}

function wantedOnAxis() {
  if (params.view === "catchup") {
    const { since, until } = chosenSpan();
    return [Date.parse(since) || 0, Date.parse(until) || Infinity];
  }
  const hasOlderStories = params.q || params.state !== "active";
  return [hasOlderStories ? 0 : streamTime() - NOW_HOURS * HOUR, Infinity];
}

/** The axis leaves out time in which the stream has nothing, and always holds the moment in view. */
export function axisSpan(stories) {
  let [start, end] = wantedOnAxis();
  const at = Date.parse(params.at);
  if (at < start || at > end) {
    start = at - (at % (NOW_HOURS * HOUR));
    end = start + NOW_HOURS * HOUR;
  }
  const first =
    Date.parse(live.status?.archive?.since) ||
    Math.min(...stories.map(({ volume }) => Date.parse(volume.start)));
  end = Math.ceil(Math.min(end, streamTime() + 1) / MINUTE) * MINUTE;
  start = Math.floor(Math.max(start, first) / MINUTE) * MINUTE;
  return { start: Math.min(start, end - SHORTEST_AXIS), end };
}

/** A time in the reader's zone, as date fields take it. */
export const fieldValue = (time) =>
  new Date(+new Date(time) - new Date(time).getTimezoneOffset() * MINUTE).toISOString().slice(0, 16);

/** A date field reports each digit of a year as it is typed, as in 0002 and 0020. */
export const hasWholeYear = (value) => /^(19[7-9]|2\d\d)\d-/.test(value);
