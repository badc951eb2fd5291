// What the list says when it has no stories.

import { html, isolated } from "../shared/dom.js";
import { counted, withCode } from "../shared/format.js";
import { isWarmingUp } from "./freshness.js";
import { live } from "./live.js";
import { isFiltered, linkTo, NO_FILTERS, place } from "./place.js";

const notice = (title, ...lines) =>
  html(
    "div.empty",
    html("h2", title),
    lines.filter(Boolean).map((line) => html("p", line)),
  );

export function emptyList() {
  const { status } = live;
  if (!status) return live.error ? notice("No stories to show yet") : notice("Connecting…");
  if (isFiltered()) {
    return notice(
      "No story passes these filters",
      place.place && "A place is matched by its whole name, or by its country's.",
      html("a", { href: linkTo(NO_FILTERS) }, "Clear the filters"),
    );
  }
  if (place.q) {
    const wider =
      place.state !== "all" &&
      html("a", { href: linkTo({ state: "all" }) }, "Search fading and ended stories too");
    return notice(
      "No story matches",
      ["Stories about ", isolated(place.q), " will appear here as they start."],
      wider,
    );
  }
  if (place.state === "fading")
    return notice("No fading stories", "A story fades when its entities stop coming up together.");
  if (place.state === "ended")
    return notice("No ended stories", "A story ends after a long time without a post.");
  const why = status.why_no_stories && withCode(status.why_no_stories);
  if (isWarmingUp()) {
    return notice(
      "Warming up",
      `${counted(status.posts, "post")} so far. A story appears once a few entities keep coming up together.`,
      why,
    );
  }
  const fading =
    status.stories.fading > 0 &&
    html(
      "a",
      { href: linkTo({ state: "fading" }) },
      `See ${counted(status.stories.fading, "fading story", "fading stories")}`,
    );
  return notice(status.posts ? "No stories right now" : "Waiting for posts", why, fading);
}
