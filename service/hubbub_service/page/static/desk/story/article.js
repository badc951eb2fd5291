// The open story: its head, and the tab that the reader has chosen.

import { MINUTE } from "../../shared/axis.js";
import { actionButton, html } from "../../shared/dom.js";
import { dayAndClock } from "../../shared/format.js";
import { analysis, overview, storyArticle } from "../../shared/story.js";
import { editButtons } from "../editing/corrections.js";
import { archived } from "../list/archived.js";
import { age, editorsMarks, mark, summary } from "../list/standing.js";
import { live } from "../live.js";
import { archiveError } from "../pages.js";
import { timeParam, linkTo, linkToStory, params } from "../params.js";
import { blockButton } from "../tools/blocklist.js";
import { allPosts, firstReport, postsError } from "./posts.js";

const postAction = ({ author }) => author && blockButton("authors", author, "Block author");
const entityAction = ({ name }) => blockButton("entities", name, "⊘");
const inArchiveList = (story) => archived.items?.find(({ id }) => id === story.id);

const TABS = {
  overview: {
    name: "Overview",
    draw: (story) => [
      overview(story, {
        first: firstReport(),
        match: inArchiveList(story)?.match,
        postAction,
        linkTo: linkToStory,
      }),
      postsError(),
    ],
  },
  posts: { name: "All posts", draw: (story) => allPosts(story, postAction) },
  analysis: { name: "Analysis", draw: (story, width) => analysis(story, { width, entityAction }) },
};

export const closeLink = () => html("a.close", { href: linkTo({ story: "" }) }, "← All stories");

function pastLink(story) {
  if (params.at) return "This is the whole story, with what came later.";
  const peak = inArchiveList(story)?.peak;
  // Lists are two minutes apart, and an address drops a time's fraction of a second.
  const at = peak ? Date.parse(peak.time) + 1000 : Date.parse(story.started_at) + 2 * MINUTE;
  if (archiveError() || !(at < Date.parse(live.status?.time))) return null;
  const href = linkTo({ at: timeParam(at), story: "", q: "" });
  return html("a", { href }, peak ? "See the list at its peak" : "See the list when it began");
}

export function deskArticle(story, width) {
  const now = live.list?.time;
  const tabs = Object.entries(TABS).map(([tab, { name }]) =>
    html("a", { href: linkTo({ story: story.id, tab }), "aria-current": tab === params.tab && "true" }, name),
  );
  return storyArticle(story, {
    kicker: [
      params.story ? closeLink() : html("span.label", "Top of the list"),
      editorsMarks(story),
      mark(story),
      actionButton("button.quiet", "copy-link", "Copy link"),
    ],
    standfirst: [summary(story), " ", pastLink(story)],
    buttons: editButtons(story),
    figures: [
      ["Spotted", dayAndClock(story.started_at)],
      ["Latest post", `${age(story.updated_at, now)} ago`],
    ],
    until: story.state === "active" ? now : null,
    body: [
      html("nav.tabs", { "aria-label": "Parts of the story" }, tabs),
      html("div", { "data-key": params.tab }, TABS[params.tab].draw(story, width)),
    ],
  });
}
