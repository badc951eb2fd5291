// Puts a story's standing into words: its mark, its age, and why it ranks.

import { html } from "../shared/dom.js";
import { counted, duration, number, secondsBetween } from "../shared/format.js";

const MARKS = {
  new: "New",
  rising: "↑ Rising",
  falling: "↓ Slowing",
  fading: "Fading",
  ended: "Ended",
  gone: "Dropped",
};
// Below this many posts an hour, a ratio says more about the estimate than about the story.
const RARE = 0.5;

export function mark({ state, trend }) {
  const kind = state === "active" ? trend : state;
  return kind in MARKS && html(`span.mark.${kind}`, MARKS[kind]);
}

/** An age is measured from the stream's time, which may lie far in the past. */
export const age = (time, now) => duration(secondsBetween(time, now ?? time));

export function rates({ rate, usual_rate: usual }) {
  const comparison =
    usual < RARE ? "usually none" : rate > 1.1 * usual ? `${number(rate / usual)}× usual` : "as usual";
  return rate < RARE ? "quiet now" : `${number(rate)}/h, ${comparison}`;
}

export function whyItRanks({ state, rate, usual_rate: usual, updated_at: updated }, now) {
  if (state === "ended" || rate < RARE)
    return `It has gone quiet: its latest post came ${age(updated, now)} ago.`;
  const before = usual < RARE ? "almost none" : number(usual);
  const fading = state === "fading" ? " They are no longer tied closely enough to keep it active." : "";
  return `About ${counted(rate, "post")} an hour, repeats aside. Its main entities usually draw ${before}.${fading}`;
}
