// The pane with the open story. With none chosen, it follows the top one, if the screen has room for both.

import { byId, onAction, show } from "../../shared/dom.js";
import { withCode } from "../../shared/format.js";
import { roomIn } from "../../shared/story.js";
import { titleOf } from "../../shared/title.js";
import { get } from "../api.js";
import { watchAttention, wordsOf } from "../attention.js";
import { archived, onArchived } from "../list/archived.js";
import { notice } from "../list/empty.js";
import { markOpen, topStory } from "../list/list.js";
import { live, onUpdate } from "../live.js";
import { inWords } from "../pages.js";
import { go, linkTo, NO_FILTERS, NO_TIME, onMove, ONLY_NOW, place } from "../place.js";
import { toast } from "../toast.js";
import { closeLink, deskArticle } from "./article.js";
import { followPosts, setUpPosts } from "./posts.js";

const pane = byId("story");
const isInUse = watchAttention(pane, () => {});
let [story, latest, listScroll] = [null, 0, 0];

async function load(asked) {
  if (!pane.offsetParent || live.error) return;
  const isHeld = !asked && story !== null && isInUse();
  const id = place.story || (isHeld ? story : topStory())?.id;
  if (!id && archived.isLoading) return;
  const turn = ++latest;
  const answer = id && (await get(`stories/${encodeURIComponent(id)}`).catch((error) => error));
  if (turn !== latest) return;
  if (answer instanceof Error) explain(answer);
  else take(answer ?? null, isHeld);
}

/** While someone reads, the figures move but the words and the drawing stay. */
function take(fresh, isHeld) {
  const { id, edges, subgraphs, developments } = story ?? {};
  story = isHeld && fresh.id === id ? { ...fresh, ...wordsOf(story), edges, subgraphs, developments } : fresh;
  followPosts(story, { refresh: !isHeld });
  draw();
  if (place.story && story.id !== place.story) {
    toast("That story has merged into this one.");
    go(linkTo({ story: story.id }), { replace: true });
  }
}

/** A story that is on the screen stays there through a passing fault. */
function explain(error) {
  const isMissing = [404, 422].includes(error.status);
  if (story && !isMissing) return;
  story = null;
  const words = isMissing ? ["Story not found", withCode(error.message)] : inWords(error);
  show(pane, notice(...words, closeLink()));
}

function draw() {
  markOpen(story?.id);
  document.title = story && place.story ? `${titleOf(story)} · Hubbub` : "Hubbub";
  show(pane, story && deskArticle(story, roomIn(pane)));
}

async function copyLink() {
  const alone = { view: "stories", story: story.id, q: "", ...ONLY_NOW, ...NO_FILTERS, ...NO_TIME };
  const link = new URL(linkTo(alone), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    toast("The link is copied.");
  } catch {
    // Browsers offer no clipboard over plain HTTP.
    toast(link);
  }
}

function arrive(before) {
  const isAnother = before.story !== place.story && story?.id !== place.story;
  if (place.story && !before.story) listScroll = scrollY;
  byId("view-stories").classList.toggle("has-story", Boolean(place.story));
  if (isAnother || before.stream !== place.stream) story = null;
  followPosts(story);
  draw();
  if (before.story !== place.story) {
    scrollTo(0, place.story ? 0 : listScroll);
    if (isAnother) pane.scrollTo(0, 0);
    const row = byId("list-pane").querySelector(`li[data-key="${CSS.escape(before.story)}"] a`);
    if (!document.activeElement.matches("input")) (place.story ? pane : row)?.focus({ preventScroll: true });
  }
  load(true);
}

export function setUpReader() {
  byId("view-stories").classList.toggle("has-story", Boolean(place.story));
  setUpPosts(() => story && draw());
  // A post of an author who has just been blocked may be on any page.
  onUpdate((asked) => asked && followPosts(story, { renew: true }));
  onUpdate(load);
  onArchived(() => place.story || load(!isInUse()));
  onMove(arrive);
  onAction("copy-link", copyLink);
  addEventListener("resize", () => story && draw());
}
