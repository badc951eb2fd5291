// Puts a story's standing into words: its mark, its age, and how much is said of it.

import { html } from "../../shared/dom.js";
import { counted, duration, number, period, secondsBetween } from "../../shared/format.js";

const MARKS = {
  new: "New",
  rising: "↑ Rising",
  falling: "↓ Slowing",
  fading: "Fading",
  ended: "Ended",
  gone: "Dropped",
};
// Below this many posts an hour, a ratio says more about the estimate than about the story.
const MIN_RATE = 0.5;

export function mark({ state, trend }) {
  const kind = state === "active" ? trend : state;
  return kind in MARKS && html(`span.mark.${kind}`, MARKS[kind]);
}

export const editorsMarks = ({ pinned, hidden }) => [
  pinned && html("span.mark.pinned", "Pinned"),
  hidden && html("span.mark.hidden", "Hidden"),
];

/** An age is measured from the stream's time, which may lie far in the past. */
export const age = (time, now) => duration(secondsBetween(time, now ?? time));

export function rates({ rate, usual_rate: usual }) {
  if (rate < MIN_RATE) return "quiet now";
  const isUnusual = usual >= MIN_RATE && rate > 1.5 * usual;
  return `${counted(rate, "post")} an hour${isUnusual ? `, ${number(rate / usual)}× usual` : ""}`;
}

export function summary({ state, rate, usual_rate: usual, started_at: started, updated_at: updated }) {
  if (state !== "active" || rate < MIN_RATE) return `It ran ${period(started, updated)}.`;
  const before = usual < MIN_RATE ? "almost none" : number(usual);
  return `About ${counted(rate, "post")} an hour, repeats aside. The subject usually draws ${before}.`;
}
