// The ranked list. While someone is using it, its rows keep their order and words; only figures change.

import { byId, html, onAction, show } from "../shared/dom.js";
import { counted } from "../shared/format.js";
import { address } from "./api.js";
import { watchAttention, wordsOf } from "./attention.js";
import { emptyList } from "./empty.js";
import { fetchMore, live, MAX_STORIES, onUpdate } from "./live.js";
import { isFiltered, linkTo, onMove, place, selection } from "./place.js";
import { storyRow } from "./row.js";

const [pane, release] = [byId("list-pane"), byId("release")];
const isInUse = watchAttention(pane, () => update(false));
let shown = [];
let openId = null;

export function markOpen(id) {
  openId = id;
  draw();
}

function update(asked) {
  const ranked = live.list?.stories ?? [];
  const isHeld = !asked && shown.length > 0 && isInUse();
  shown = isHeld ? shown.map((story) => withFreshFigures(story, ranked)) : ranked;
  const added = ranked.filter(({ id }) => !shown.some((story) => story.id === id)).length;
  release.hidden = shown.length === ranked.length && shown.every(({ id }, index) => id === ranked[index].id);
  release.textContent = added ? `Show ${counted(added, "new story", "new stories")}` : "Show the new order";
  draw();
}

function withFreshFigures(story, ranked) {
  const fresh = ranked.find(({ id }) => id === story.id);
  return fresh ? { ...fresh, ...wordsOf(story) } : { ...story, state: "gone" };
}

function unlistedLink() {
  if (place.q || place.state !== "active" || !live.list) return null;
  if (place.slight === "true")
    return html("a", { href: linkTo({ slight: "false" }) }, "Hide unlisted stories");
  // The status counts the whole stream, so it cannot say how many more would pass a filter.
  if (isFiltered()) return html("a", { href: linkTo({ slight: "true" }) }, "Show unlisted stories too");
  const others = (live.status.stories.active ?? 0) - live.list.stories.length;
  return (
    others > 0 &&
    html("a", { href: linkTo({ slight: "true" }) }, `Show ${counted(others, "more story", "more stories")}`)
  );
}

function draw() {
  show(
    byId("stories"),
    shown.map((story, index) => storyRow(story, index + 1, live.list?.time, story.id === openId)),
  );
  const hasMore = shown.length >= live.limit && live.limit < MAX_STORIES;
  show(
    byId("list-end"),
    !shown.length && emptyList(),
    html(
      "p.list-end",
      hasMore && html("button", { type: "button", "data-action": "more" }, "More stories"),
      !hasMore && unlistedLink(),
      html(
        "a",
        { href: address("stories.atom", selection()) },
        place.q || isFiltered() ? "Follow this search in a feed reader" : "Atom feed",
      ),
    ),
  );
}

export function setUpList() {
  onUpdate(update);
  onMove((before) => update(before.stream !== place.stream || before.view !== place.view));
  onAction("more", fetchMore);
  release.addEventListener("click", () => {
    update(true);
    for (const scroller of [pane, window]) scroller.scrollTo(0, 0);
    pane.querySelector("a.row")?.focus({ preventScroll: true });
  });
  draw();
}
