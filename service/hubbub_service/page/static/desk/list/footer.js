// The list's footer: links to more stories, and warnings that some may be missing.

import { actionButton, html } from "../../shared/dom.js";
import { counted, dayAndClock, secondsBetween } from "../../shared/format.js";
import { address } from "../api.js";
import { live, MAX_STORIES } from "../live.js";
import { errorNote } from "../pages.js";
import { isFiltered, linkTo, LIVE_ONLY, params, selection } from "../params.js";
import { linkToView } from "../views.js";
import { archived, isLookingBack, isSearchingArchive } from "./archived.js";

const BEHIND_SECONDS = 300;

const line = (...parts) => parts.some(Boolean) && html("div.list-end", parts.filter(Boolean));

function minorLink() {
  if (params.q || params.hidden || params.state !== "active" || !live.list) return null;
  if (params.slight === "true") return html("a", { href: linkTo({ slight: "false" }) }, "Hide minor stories");
  const href = linkTo({ slight: "true" });
  // The status counts the whole stream, so it cannot say how many more would pass a filter.
  if (isFiltered()) return html("a", { href }, "Show minor stories too");
  const others = (live.status.stories.active ?? 0) - live.list.stories.length;
  return others > 0 && html("a", { href }, `Show ${counted(others, "minor story", "minor stories")}`);
}

export function liveFooter(count) {
  const hasMore = count >= live.limit && live.limit < MAX_STORIES;
  return line(hasMore ? actionButton("button", "more", "More stories") : minorLink());
}

export function feedLink() {
  const name = params.q || isFiltered() ? "Follow this search in a feed reader" : "Follow in a feed reader";
  return line(html("a", { href: address("stories.atom", selection()) }, name));
}

function gaps() {
  const { archive, time } = live.status;
  const isBehind = archive?.lag_records > 0 && secondsBetween(archive.until, time) > BEHIND_SECONDS;
  return [
    isBehind && archive.until && `The archive has only reached ${dayAndClock(archive.until)}.`,
    archive?.lost_changes > 0 && "The archive missed part of this stream, so stories may be lacking.",
  ].map((text) => line(text));
}

function widerSearch() {
  const href = linkToView("catchup", { ...LIVE_ONLY, hours: "all" });
  const isWhole = isSearchingArchive() || (params.hours === "all" && !params.at && params.view === "catchup");
  return params.q && !isWhole && live.status.archive && html("a", { href }, "Search the whole archive");
}

export function archiveFooter() {
  if (!live.status) return null;
  // With no rows at all, the empty list gives the error.
  const needsErrorNote = archived.error && (!isLookingBack() || archived.items?.length > 0);
  return [
    line(needsErrorNote && errorNote(archived.error)),
    line(archived.moreButton("more-archived", isLookingBack() ? "More stories" : "More results")),
    line(widerSearch()),
    archived.items && gaps(),
  ];
}
