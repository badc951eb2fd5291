// Puts watches, alerts and deliveries into words.

import { html, isolated } from "../../shared/dom.js";
import { counted, dayAndClock, duration, number, timeElement, withCode } from "../../shared/format.js";
import { CATEGORIES } from "../../shared/title.js";
import { linkToStory } from "../params.js";

const REASONS = { digest: "Digest", catch_up: "Catch-up", overflow: "Past the hourly cap" };
const STATES = {
  delivered: ["good", "Delivered"],
  pending: ["warn", "Pending"],
  failed: ["bad", "Failed"],
  dropped: ["idle", "Dropped"],
};

export const DIGESTS = { 3600: "Hourly digest", 21600: "6-hourly digest", 86400: "Daily digest" };

export const sendingName = (digest) =>
  digest ? (DIGESTS[digest] ?? `Digest every ${duration(digest)}`) : "Sent at once";

const filtersOf = ({ q, category, place }) => [q && `“${q}”`, CATEGORIES[category], place].filter(Boolean);

export const nameOf = (watch) => watch.name || filtersOf(watch).join(", ") || "Top stories";

export function ruleOf(watch) {
  const filters = filtersOf(watch).map((filter, index) => [index ? ", " : " for ", isolated(filter)]);

  return [
    `Each story that reaches ${watch.top > 1 ? `the top ${watch.top}` : "first place"}`,
    filters,
    `. ${sendingName(watch.digest)}.`,
  ];
}

/** One message, sent or previewed. A preview's stories are not links, which would lead away from its form. */
export function messageEntry({ id, time, reason, count, stories }, ...details) {
  const title = (story) =>
    id ? html("a", { href: linkToStory(story.id) }, isolated(story.title)) : isolated(story.title);
  const unnamed = count - stories.length;
  return html(
    "li",
    { "data-key": id },
    timeElement(time),
    html(
      "div",
      reason in REASONS && html("p.label", `${REASONS[reason]}: ${counted(count, "story", "stories")}`),
      html(
        "ul.alerted",
        stories.map((story) => html("li", title(story))),
      ),
      unnamed > 0 && html("p.note", stories.length ? `and ${number(unnamed)} more` : "No longer available."),
      details,
    ),
  );
}

export function deliveryList(deliveries) {
  const items = deliveries.map(({ to, state, attempts, error, next_attempt_at: next }) => {
    const [tone, name] = STATES[state];
    const notes = [
      attempts > 1 && counted(attempts, "attempt"),
      state === "pending" && next && `${attempts ? "next try" : "due"} ${dayAndClock(next)}`,
    ];
    return html(
      "li",
      html(`span.mark.${tone}`, name),
      " ",
      isolated(to),
      notes.filter(Boolean).map((note) => ` · ${note}`),
      error && state !== "delivered" && html("p.cause", withCode(error)),
    );
  });
  return html("ul.deliveries", items);
}
