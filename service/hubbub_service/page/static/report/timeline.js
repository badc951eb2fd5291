// Draws stories one under another, on one axis of time.

import { sparklines, tickLabels, ticks } from "../shared/axis.js";
import { html, svg } from "../shared/dom.js";
import { counted, number } from "../shared/format.js";
import { CATEGORIES, titleOf, titleSource } from "../shared/title.js";

const startOf = ({ volume }) => Date.parse(volume.start);
const endOf = (story) => startOf(story) + story.volume.counts.length * story.volume.step_seconds * 1000;

/** `maxTicks` is how many labels the axis has room for. */
export function timeline(stories, { linkTo, open, maxTicks }) {
  const span = { start: Math.min(...stories.map(startOf)), end: Math.max(...stories.map(endOf)) };
  const marks = ticks(span, maxTicks);
  const drawings = sparklines(stories, span, marks);

  const row = (story, index) =>
    html(
      "li",
      { "data-key": linkTo(story) },
      html(
        "a.row",
        { href: linkTo(story), "aria-current": story === open && "true" },
        html(
          "span.words",
          html("span.title", { dir: "auto", title: titleOf(story) }, titleOf(story)),
          html(
            "span.source",
            story.category && html("strong", CATEGORIES[story.category]),
            titleSource(story, { isLinked: false }),
          ),
        ),
        html("span.count", { "aria-label": counted(story.post_count, "post") }, number(story.post_count)),
        drawings[index],
      ),
    );

  return [
    html(
      "div.axis",
      { "aria-hidden": "true" },
      html("span", "Story"),
      html("span.count", "Posts"),
      svg("svg", tickLabels(marks)),
    ),
    html("ol.sparklines", stories.map(row)),
  ];
}
