// One line of the list of stories.

import { html } from "../../shared/dom.js";
import { clock, counted, day, dayAndClock, period } from "../../shared/format.js";
import { readable } from "../../shared/post.js";
import { hasOwnTitle, tags, titleOf, titleSource } from "../../shared/title.js";
import { linkToStory } from "../params.js";
import { matchLine } from "./match.js";
import { age, editorsMarks, mark, rates } from "./standing.js";

/** Returns `[when, how]`: a live story's age and rate, or an archived story's period and peak. */
function standing(story, now) {
  if (!("peak" in story))
    return [`${age(story.started_at, now)} old`, [mark(story), story.state !== "ended" && rates(story)]];
  const { peak, state } = story;
  const moment = day(story.started_at) === day(story.updated_at) ? clock : dayAndClock;
  return [
    period(story.started_at, story.updated_at),
    [
      state === "active" && html("span.mark.rising", "Running"),
      peak && `No. ${peak.rank} at ${moment(peak.time)}`,
    ],
  ];
}

export function storyRow(story, { rank, now, isOpen, sparkline }) {
  const [when, how] = standing(story, now);
  // Where the title is only the headline, a post says more than the same words again.
  const post = story.posts.find(({ sensitive }) => !sensitive);
  const secondLine = hasOwnTitle(story) ? story.headline : readable(post?.text ?? "");
  return html(
    "li",
    { "data-key": story.id, class: "peak" in story ? "archived" : story.state },
    html(
      "a.row",
      { href: linkToStory(story.id), "aria-current": isOpen && "true" },
      html("span.rank", rank),
      html("h2.title", { dir: "auto" }, titleOf(story)),
      html("p.lead", { dir: "auto" }, secondLine),
      story.match && matchLine(story.match),
      html("p.tags", tags(story)),
      html("p.facts", `${when} · ${counted(story.post_count, "post")}`),
      html("p.rates", how),
      sparkline,
    ),
    // It may hold a link, which cannot stand inside the row's own.
    html("p.source", editorsMarks(story), titleSource(story)),
  );
}
