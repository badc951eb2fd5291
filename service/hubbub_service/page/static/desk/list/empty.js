// What the list says when it has no stories.

import { html, isolated } from "../../shared/dom.js";
import { counted, period, withCode } from "../../shared/format.js";
import { isWarmingUp } from "../freshness.js";
import { live } from "../live.js";
import { explainError } from "../pages.js";
import { isFiltered, linkTo, NO_FILTERS, params } from "../params.js";
import { linkToView } from "../views.js";
import { archived, isLookingBack } from "./archived.js";

export const notice = (title, ...lines) =>
  html(
    "div.empty",
    html("h2", title),
    lines.filter(Boolean).map((line) => html("p", line)),
  );

export function emptyList() {
  const { status } = live;
  if (!status) return live.error ? notice("No stories to show yet") : notice("Connecting…");
  if (archived.isLoading) return notice("Looking…");
  if (isLookingBack() && archived.error) {
    return notice(
      ...explainError(archived.error),
      html("a", { href: linkToView("stories") }, "Go to the live list"),
    );
  }
  if (isFiltered()) {
    return notice(
      params.hidden ? "No hidden story is here" : "No story passes these filters",
      params.place && "A place is matched by its whole name, or by its country's.",
      html("a", { href: linkTo(NO_FILTERS) }, "Clear the filters"),
    );
  }
  if (isLookingBack()) return nothingThen(status.archive);
  return params.q ? nothingFound() : nothingNow(status);
}

function nothingThen(archive) {
  const title = params.at ? "No stories at that moment" : "No stories in that time";
  return notice(
    params.q ? "No story matches" : title,
    archive?.since
      ? `The archive covers ${period(archive.since, archive.until)}.`
      : "The archive is still empty.",
  );
}

function nothingFound() {
  const wider =
    archived.error &&
    params.state !== "all" &&
    html("a", { href: linkTo({ state: "all" }) }, "Search fading and ended stories too");
  return notice(
    "No story matches",
    ["Stories about ", isolated(params.q), " will appear here as they start."],
    wider,
  );
}

function nothingNow(status) {
  if (params.state === "fading")
    return notice("No fading stories", "A story fades when people stop talking about it.");
  if (params.state === "ended")
    return notice("No ended stories", "A story ends after a long time without a post.");
  const why = status.why_no_stories && withCode(status.why_no_stories);
  if (isWarmingUp()) {
    return notice(
      "Warming up",
      `${counted(status.posts, "post")} so far. A story appears once a few names or words keep coming up together.`,
      why,
    );
  }
  const earlier = status.archive?.since
    ? html("a", { href: linkToView("catchup") }, "Catch up on earlier stories")
    : status.stories.fading > 0 &&
      html(
        "a",
        { href: linkTo({ state: "fading" }) },
        `See ${counted(status.stories.fading, "fading story", "fading stories")}`,
      );
  return notice(status.posts ? "No stories right now" : "Waiting for posts", why, earlier);
}
