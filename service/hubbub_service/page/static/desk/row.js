// One line of the list of stories.

import { html } from "../shared/dom.js";
import { counted } from "../shared/format.js";
import { readable } from "../shared/post.js";
import { tags, titleSource } from "../shared/title.js";
import { sparkline } from "../shared/volume.js";
import { linkToStory } from "./place.js";
import { age, mark, rates } from "./standing.js";

export function storyRow(story, rank, now, isOpen) {
  const facts = [
    `${age(story.started_at, now)} old`,
    counted(story.post_count, "post"),
    story.author_count > 0 && counted(story.author_count, "author"),
  ];
  // Where the title is only the headline, a post says more than the same words again.
  const secondLine = story.title_post_id ? story.headline : readable(story.posts[0]?.text ?? "");
  return html(
    "li",
    { "data-key": story.id, class: story.state },
    html(
      "a.row",
      { href: linkToStory(story.id), "aria-current": isOpen && "true" },
      html("span.rank", rank),
      html("h2.title", { dir: "auto" }, story.title),
      html("p.lead", { dir: "auto" }, secondLine),
      html("p.tags", tags(story)),
      html("p.facts", facts.filter(Boolean).join(" · ")),
      html("span.spark", sparkline(story.volume, story.state === "ended" ? null : now)),
      html("p.rates", mark(story), story.state !== "ended" && rates(story)),
    ),
    // It may hold a link, which cannot stand inside the row's own.
    html("p.source", titleSource(story)),
  );
}
