// The log of who did what.

import { actionButton, html, isolated, onAction } from "../../shared/dom.js";
import { number, timeElement } from "../../shared/format.js";
import { titleOf } from "../../shared/title.js";
import { get, storyRoute } from "../api.js";
import { refresh } from "../live.js";
import { linkToStory, onNavigate, params } from "../params.js";
import { linkToView } from "../views.js";
import { editorsView } from "./view.js";

const PAGE = 25;
// An action has only its story's id. Each title is fetched once for a visit to this view.
const titles = new Map();
let limit = PAGE;

function fetchTitle(id) {
  // A merged story's id leads to the story that took it in, whose title would mislead.
  const ownTitle = (story) => (story.id === id ? titleOf(story) : null);
  if (!titles.has(id))
    titles.set(
      id,
      get(storyRoute(id)).then(ownTitle, () => null),
    );
  return titles.get(id);
}

const storyLink = async (id) =>
  html("a", { href: linkToStory(id) }, isolated((await fetchTitle(id)) ?? `story ${id}`));

function edits({ title, hidden, pinned }) {
  const verbs = [
    hidden !== undefined && (hidden ? "hid" : "unhid"),
    pinned !== undefined && (pinned ? "pinned" : "unpinned"),
    title !== undefined && (title ? "retitled" : "restored the automatic title of"),
  ];
  return verbs.filter(Boolean).join(" and ") || "changed nothing in";
}

function blocks(change) {
  const parts = ["blocked", "unblocked"]
    .filter((verb) => change[verb].length)
    .map((verb, index) => [
      index > 0 && " and ",
      verb,
      change[verb].map((name, at) => [at ? ", " : " ", isolated(name)]),
    ]);
  return parts.length ? parts : "saved the blocklist unchanged";
}

const WORDING = {
  edit: async ({ story, change }) => [
    `${edits(change)} `,
    await storyLink(story),
    change.title ? html("span.note", "New title: ", isolated(change.title)) : null,
  ],
  merge: async ({ story, change }) => [`merged story ${story} into `, await storyLink(change.into)],
  blocklist: ({ change }) => blocks(change),
  threshold: ({ change: { auto, value } }) =>
    auto
      ? `made the threshold automatic, for ${number(auto.min)} to ${number(auto.max)} dense groups`
      : `set the threshold to ${value}`,
};

const entry = async (action) =>
  html(
    "li",
    timeElement(action.time),
    html("p", html("strong", isolated(action.by)), " ", await WORDING[action.type](action)),
  );

async function load() {
  const { actions } = await get("actions");
  const hidden = linkToView("stories", { hidden: "true", state: "all", q: "" });
  return [
    html(
      "p.lede",
      "Who changed what on this stream. ",
      html("a", { href: hidden }, "See the hidden stories"),
    ),
    actions.length
      ? html("ol.card.entries", await Promise.all(actions.slice(0, limit).map(entry)))
      : html("div.empty", html("h2", "Nothing has been changed yet")),
    actions.length > limit && html("p.list-end", actionButton("button", "more-actions", "Earlier changes")),
  ];
}

export function setUpLog() {
  onNavigate(() => params.view === "log" && titles.clear());
  editorsView("log", load);
  onAction("more-actions", () => {
    limit += PAGE;
    refresh();
  });
}
