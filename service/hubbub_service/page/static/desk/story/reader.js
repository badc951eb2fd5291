// The pane with the open story. With none chosen, it follows the top one, if the screen has room for both.

import { byId, onAction, show } from "../../shared/dom.js";
import { withCode } from "../../shared/format.js";
import { drawingWidth } from "../../shared/story.js";
import { titleOf } from "../../shared/title.js";
import { get, storyRoute } from "../api.js";
import { watchAttention, wordsOf } from "../attention.js";
import { archived, onArchived } from "../list/archived.js";
import { notice } from "../list/empty.js";
import { markOpen, topStory } from "../list/list.js";
import { live, onUpdate } from "../live.js";
import { explainError } from "../pages.js";
import { go, linkTo, NO_FILTERS, NO_TIME, onNavigate, LIVE_ONLY, params } from "../params.js";
import { toast } from "../toast.js";
import { closeLink, deskArticle } from "./article.js";
import { followPosts, setUpPosts } from "./posts.js";

const pane = byId("story");
const isInUse = watchAttention(pane, () => {});
let [story, latest, listScroll] = [null, 0, 0];

async function load(asked) {
  if (!pane.offsetParent || live.error) return;
  const isHeld = !asked && story !== null && isInUse();
  const id = params.story || (isHeld ? story : topStory())?.id;
  if (!id && archived.isLoading) return;
  const requestNumber = ++latest;
  const answer = id && (await get(storyRoute(id)).catch((error) => error));
  if (requestNumber !== latest) return;
  if (answer instanceof Error) explain(answer);
  else showStory(answer ?? null, isHeld);
}

/** While someone reads, the figures move but the words and the drawing stay. */
function showStory(fresh, isHeld) {
  const { id, edges, subgraphs, developments } = story ?? {};
  story = isHeld && fresh.id === id ? { ...fresh, ...wordsOf(story), edges, subgraphs, developments } : fresh;
  followPosts(story, { refresh: !isHeld });
  draw();
  if (params.story && story.id !== params.story) {
    toast("That story has merged into this one.");
    go(linkTo({ story: story.id }), { replace: true });
  }
}

/** A story that is on the screen stays there, unless the error says that it no longer exists. */
function explain(error) {
  const isMissing = [404, 422].includes(error.status);
  if (story && !isMissing) return;
  story = null;
  const words = isMissing ? ["Story not found", withCode(error.message)] : explainError(error);
  show(pane, notice(...words, closeLink()));
}

function draw() {
  markOpen(story?.id);
  document.title = story && params.story ? `${titleOf(story)} · Hubbub` : "Hubbub";
  show(pane, story && deskArticle(story, drawingWidth(pane)));
}

async function copyLink() {
  const alone = { view: "stories", story: story.id, q: "", ...LIVE_ONLY, ...NO_FILTERS, ...NO_TIME };
  const link = new URL(linkTo(alone), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    toast("The link is copied.");
  } catch {
    // Browsers offer no clipboard over plain HTTP.
    toast(link);
  }
}

function followNavigation(before) {
  const isAnother = before.story !== params.story && story?.id !== params.story;
  if (params.story && !before.story) listScroll = scrollY;
  byId("view-stories").classList.toggle("has-story", Boolean(params.story));
  if (isAnother || before.stream !== params.stream) story = null;
  followPosts(story);
  draw();
  if (before.story !== params.story) {
    scrollTo(0, params.story ? 0 : listScroll);
    if (isAnother) pane.scrollTo(0, 0);
    const row = byId("list-pane").querySelector(`li[data-key="${CSS.escape(before.story)}"] a`);
    if (!document.activeElement.matches("input")) (params.story ? pane : row)?.focus({ preventScroll: true });
  }
  load(true);
}

export const openStory = () => story;

export function setUpReader() {
  byId("view-stories").classList.toggle("has-story", Boolean(params.story));
  setUpPosts(() => story && draw());
  // Blocking an author can remove posts from any page, so the reader's own changes reload them.
  onUpdate((asked) => asked && followPosts(story, { renew: true }));
  onUpdate(load);
  onArchived(() => params.story || load(!isInUse()));
  onNavigate(followNavigation);
  onAction("copy-link", copyLink);
  addEventListener("resize", () => story && draw());
}
