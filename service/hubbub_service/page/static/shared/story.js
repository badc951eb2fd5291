// Shows one story in full, on the desk and in the report.

import { linkCard } from "./cards.js";
import { html, isolated } from "./dom.js";
import { entityGraph } from "./entities.js";
import { counted, number, timeElement } from "./format.js";
import { postItem } from "./post.js";
import { hasOwnTitle, tags, titleOf, titlePost, titleSource } from "./title.js";
import { volumeChart } from "./volume.js";

const MILESTONES = {
  started: "Started",
  split_from: "Split from ",
  split_off: "Gave rise to ",
  absorbed: "Merged with ",
  faded: "Faded",
  revived: "Came back",
  ended: "Ended",
};

/** The width, in pixels, that a story's drawings have in `pane`. */
export function drawingWidth(pane) {
  const { paddingLeft, paddingRight } = getComputedStyle(pane);
  return Math.min(760, Math.max(280, pane.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight)));
}

/**
 * `view` has what differs between the desk and the report: the `kicker` above the title, the `standfirst`
 * and `buttons` below it, more `figures`, the chart's end time `until`, and the `body` under the chart.
 */
export function storyArticle(story, view) {
  const figures = [
    ["Posts", number(story.post_count)],
    story.author_count > 0 && ["Authors", number(story.author_count)],
  ];
  return html(
    "article.story",
    { "data-key": story.id },
    html("div.kicker", view.kicker),
    html("h2", { dir: "auto" }, titleOf(story)),
    hasOwnTitle(story) && [
      html("p.source", titleSource(story)),
      html("p.headline", { dir: "auto" }, story.headline),
    ],
    html("p.tags", tags(story)),
    html("p.standfirst", view.standfirst),
    view.buttons,
    html(
      "dl.figures",
      [...figures, ...view.figures]
        .filter(Boolean)
        .map(([name, value]) => html("div", html("dt", name), html("dd", value))),
    ),
    volumeChart(story.volume, view.until),
    view.body,
  );
}

/** What happened, in posts. `first` is the story's earliest post, and `match` one that a search found. */
export function overview(story, { first, match, postAction, linkTo }) {
  const item = (post, time) => postItem(post, postAction?.(post), time);
  const { developments, typical } = postsToShow(story, first);
  return [
    part("Matches your search", "ul.posts", match ? [item(match)] : []),
    part("First report", "ul.first-report", first ? [item(first)] : []),
    part(
      "Most shared links",
      "ul.link-cards",
      story.links.map((link) => linkCard(link, `in ${counted(link.count, "post")}`)),
    ),
    part(
      "Developments",
      "ol.developments",
      developments.map(({ time, post }) => item(post, time)),
    ),
    part(
      "Typical posts",
      "ul.posts",
      typical.map((post) => item(post)),
    ),
    !first &&
      !story.posts.length &&
      html("p.note.trouble", "Its posts were deleted, or their authors blocked."),
    part(
      "Timeline",
      "ol.milestones",
      story.timeline.map((each) => milestone(each, linkTo)),
    ),
  ];
}

/** Why these posts were taken for one story. */
export function analysis(story, { width, entityAction }) {
  const entities = story.entities.map((entity) =>
    html(
      "li.chip",
      { "data-key": entity.name, title: entity.kind },
      isolated(entity.name),
      entityAction?.(entity),
    ),
  );
  return [
    html("h3", "Why these belong together"),
    entityGraph(story, width),
    part("Entities", "ul.chips", entities),
  ];
}

const part = (title, list, items) =>
  items.length > 0 && html("section", { "data-key": title }, html("h3", title), html(list, items));

/** Each post is shown once. The title's own does not come first, since the reader has just read it. */
function postsToShow(story, first) {
  const quoted = titlePost(story);
  const developments = story.developments.filter(
    ({ post }, index) => post.id !== first?.id && (index > 0 || post.id !== quoted?.id),
  );
  const typical = [...story.posts.filter((post) => post !== quoted), quoted].filter(
    (each) => each && each.id !== first?.id && !developments.some(({ post }) => post.id === each.id),
  );
  return { developments, typical };
}

function milestone({ time, type, story, headline }, linkTo) {
  const other = story && isolated(headline || `story ${story}`);
  // An absorbed story's id now leads to this story, so a link to it would lead back here.
  const href = story && type !== "absorbed" && linkTo(story);
  return html(
    "li",
    timeElement(time),
    html("span", MILESTONES[type] ?? type, other && (href ? html("a", { href }, other) : html("em", other))),
  );
}
