// The list of stories. While someone is using it, its rows keep their order and words; only figures change.

import { sparklines } from "../../shared/axis.js";
import { byId, html, onAction, show } from "../../shared/dom.js";
import { counted } from "../../shared/format.js";
import { watchAttention, wordsOf } from "../attention.js";
import { fetchMore, live, onUpdate } from "../live.js";
import { onNavigate, params } from "../params.js";
import { drawAxis } from "../time/axis.js";
import { archived, followArchive, isLookingBack, isSearchingArchive, onArchived } from "./archived.js";
import { emptyList } from "./empty.js";
import { archiveFooter, feedLink, liveFooter } from "./footer.js";
import { storyRow } from "./row.js";

const [pane, release] = [byId("list-pane"), byId("release")];
const isInUse = watchAttention(pane, () => update(false));
let shown = [];
let openId = null;

const ranked = () => (isLookingBack() ? archived.items : live.list?.stories) ?? [];

/** What a search finds in the archive, besides the live stories that are shown. */
const alsoFound = () =>
  (isSearchingArchive() ? (archived.items ?? []) : []).filter(({ id }) => !isAmong(shown, id));

const isAmong = (stories, id) => stories.some((story) => story.id === id);

export const topStory = () => ranked()[0] ?? alsoFound()[0];

export function markOpen(id) {
  openId = id;
  draw();
}

function update(asked) {
  // The rows stay until the next ones have come, so that dragging along the axis does not flicker.
  const isWaiting = isLookingBack() && archived.isLoading;
  byId("stories").ariaBusy = String(isWaiting);
  const fresh = isWaiting ? shown : ranked();
  const isHeld = !asked && !isLookingBack() && shown.length + alsoFound().length > 0 && isInUse();
  shown = isHeld ? shown.map((story) => withFreshFigures(story, fresh)) : fresh;
  const added = fresh.filter(({ id }) => !isAmong(shown, id)).length;
  release.hidden = shown.length === fresh.length && shown.every(({ id }, index) => id === fresh[index].id);
  release.textContent = added ? `Show ${counted(added, "new story", "new stories")}` : "Show the new order";
  draw();
}

function withFreshFigures(story, stories) {
  const fresh = stories.find(({ id }) => id === story.id);
  return fresh ? { ...fresh, ...wordsOf(story) } : { ...story, state: "gone" };
}

function draw() {
  const others = alsoFound();
  const stories = [...shown, ...others];
  const { span, marks } = drawAxis(stories);
  const drawings = sparklines(stories, span, marks);
  const now = (params.at ? archived.answer : live.list)?.time;
  const rows = stories.map((story, index) =>
    storyRow(story, { rank: index + 1, now, isOpen: story.id === openId, sparkline: drawings[index] }),
  );
  show(byId("stories"), rows.slice(0, shown.length));
  show(byId("also-found"), rows.slice(shown.length));
  show(
    byId("list-middle"),
    !stories.length && emptyList(),
    !isLookingBack() && liveFooter(shown.length),
    others.length > 0 &&
      html(
        "div.divider",
        html("h3", shown.length ? "More from the archive" : "From the archive"),
        html("span.note", "Found by their titles, or by any of their posts"),
      ),
  );
  show(byId("list-end"), archiveFooter(), !isLookingBack() && feedLink());
}

export function setUpList() {
  onUpdate((asked) => {
    followArchive({ renew: asked && !archived.isLoading, mayRefresh: !isInUse() });
    update(asked);
  });
  onNavigate((before) => {
    followArchive();
    if (before.stream !== params.stream) shown = [];
    const isAnother = ["stream", "view", "at", "hours", "since", "until"].some(
      (name) => before[name] !== params[name],
    );
    update(isAnother);
    if (isAnother) pane.scrollTo(0, 0);
  });
  onArchived(() => update(false));
  onAction("more", fetchMore);
  onAction("more-archived", () => archived.more());
  addEventListener("resize", draw);
  release.addEventListener("click", () => {
    update(true);
    for (const scroller of [pane, window]) scroller.scrollTo(0, 0);
    pane.querySelector("a.row")?.focus({ preventScroll: true });
  });
  draw();
}
