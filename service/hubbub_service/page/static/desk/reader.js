// The pane with the open story. With none chosen, it follows the top one, if the screen has room for both.

import { byId, html, onAction, show } from "../shared/dom.js";
import { withCode } from "../shared/format.js";
import { roomIn, storyArticle } from "../shared/story.js";
import { get } from "./api.js";
import { watchAttention, wordsOf } from "./attention.js";
import { blockButton } from "./blocklist.js";
import { markOpen } from "./list.js";
import { live, onUpdate } from "./live.js";
import { go, linkTo, linkToStory, NO_FILTERS, onMove, place } from "./place.js";
import { age, mark, whyItRanks } from "./standing.js";
import { toast } from "./toast.js";

const pane = byId("story");
const isInUse = watchAttention(pane, () => {});
let [story, latest, listScroll] = [null, 0, 0];

const closeLink = () => html("a.close", { href: linkTo({ story: "" }) }, "← All stories");

async function load(asked) {
  if (!pane.offsetParent || live.error) return;
  const isHeld = !asked && story !== null && isInUse();
  const id = place.story || (isHeld ? story : live.list?.stories[0])?.id;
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
  draw();
  if (place.story && story.id !== place.story) {
    toast("That story has merged into this one.");
    go(linkToStory(story.id), { replace: true });
  }
}

/** Other errors are temporary, and the banner already shows them. */
function explain({ status, message }) {
  if (![404, 422].includes(status)) return;
  story = null;
  show(pane, html("div.empty", html("h2", "Story not found"), html("p", withCode(message)), closeLink()));
}

function draw() {
  const now = live.list?.time;
  markOpen(story?.id);
  document.title = story && place.story ? `${story.title} · Hubbub` : "Hubbub";
  show(
    pane,
    story &&
      storyArticle(story, {
        kicker: [
          place.story ? closeLink() : html("span.label", "Top of the list"),
          mark(story),
          html("button.quiet", { type: "button", "data-action": "copy-link" }, "Copy link"),
        ],
        standfirst: whyItRanks(story, now),
        figures: [
          ["Age", age(story.started_at, now)],
          ["Latest post", `${age(story.updated_at, now)} ago`],
        ],
        until: story.state === "ended" ? null : now,
        width: roomIn(pane),
        linkTo: linkToStory,
        entityAction: ({ name }) => blockButton("entities", name, "⊘"),
        postAction: ({ author }) => author && blockButton("authors", author, "Block author"),
      }),
  );
}

async function copyLink() {
  const link = new URL(linkTo({ story: story.id, q: "", state: "active", ...NO_FILTERS }), location.href)
    .href;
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
  if (isAnother || before.stream !== place.stream) {
    story = null;
    draw();
  }
  if (before.story !== place.story) {
    scrollTo(0, place.story ? 0 : listScroll);
    const row = byId("stories").querySelector(`[data-key="${CSS.escape(before.story)}"] a`);
    (place.story ? pane : row)?.focus({ preventScroll: true });
  }
  load(true);
}

export function setUpReader() {
  byId("view-stories").classList.toggle("has-story", Boolean(place.story));
  onUpdate(load);
  onMove(arrive);
  onAction("copy-link", copyLink);
  addEventListener("resize", () => story && draw());
}
