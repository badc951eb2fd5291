// One line of the list of stories.

import { html, isolated } from "../shared/dom.js";
import { counted } from "../shared/format.js";
import { readable } from "../shared/post.js";
import { sparkline } from "../shared/volume.js";
import { linkToStory } from "./place.js";
import { age, mark, rates } from "./standing.js";

const MAX_ENTITIES = 6;

export function storyRow(story, rank, now, isOpen) {
  const [lead] = story.posts;
  const facts = [
    `${age(story.started_at, now)} old`,
    counted(story.post_count, "post"),
    story.author_count > 0 && counted(story.author_count, "author"),
  ];
  return html(
    "li",
    { "data-key": story.id, class: story.state },
    html(
      "a.row",
      { href: linkToStory(story.id), "aria-current": isOpen && "true" },
      html("span.rank", rank),
      html("h2", html("span.headline", { dir: "auto" }, story.headline), mark(story)),
      html("p.lead", { dir: "auto" }, lead && readable(lead.text)),
      html(
        "p.entities",
        story.entities.slice(0, MAX_ENTITIES).map(({ name }) => html("span.chip", isolated(name))),
      ),
      html("p.facts", facts.filter(Boolean).join(" · ")),
      html("span.spark", sparkline(story.volume, story.state === "ended" ? null : now)),
      html("p.rates", story.state !== "ended" && rates(story)),
    ),
  );
}
