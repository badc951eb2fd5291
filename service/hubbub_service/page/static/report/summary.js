// The head of the report: what was replayed, and what the reader should know about the input.

import { html, isolated } from "../shared/dom.js";
import { counted, fullTime, number, withCode } from "../shared/format.js";

export function summaryHead(summary, storiesHeld) {
  const setAside = {
    repeated: summary.duplicates,
    deleted: summary.deletions,
    rejected: summary.rejected,
    "too late": summary.late,
  };
  const others = Object.entries(setAside)
    .filter(([, count]) => count)
    .map(([what, count]) => `${number(count)} ${what}`);
  return [
    html("h1", `${counted(summary.stories, "story", "stories")} in ${counted(summary.posts, "post")}`),
    html(
      "p.lede",
      isolated(summary.files.slice(0, 3).join(", ")),
      summary.files.length > 3 && ` and ${number(summary.files.length - 3)} more`,
      summary.first_post_at &&
        `, from ${fullTime(summary.first_post_at)} to ${fullTime(summary.last_post_at)}`,
      ".",
      others.length > 0 && ` Posts ${others.join(", ")}.`,
      storiesHeld < summary.stories &&
        ` This report holds the ${number(storiesHeld)} most important; stories.jsonl has them all.`,
    ),
    summary.notes.map((note) => html("p.banner.warn", withCode(note))),
  ];
}
