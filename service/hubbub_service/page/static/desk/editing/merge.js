// Merges the open story into another. That cannot be undone, so a dialog asks first.

import { byId, html, isolated, onAction, show } from "../../shared/dom.js";
import { counted } from "../../shared/format.js";
import { titleOf } from "../../shared/title.js";
import { get, send, storyRoute } from "../api.js";
import { formDialog } from "../dialog.js";
import { MAX_STORIES, refresh } from "../live.js";
import { go, linkToStory } from "../params.js";
import { toast, whenApplied } from "../toast.js";

const MAX_OFFERED = 30;
const DEBOUNCE_MS = 200;
const choices = byId("merge-choices");
const dialog = formDialog("merge-dialog", merge);
let [story, timer, latest] = [null, 0, 0];

async function merge({ into }) {
  if (!into) throw new Error("Choose the story to merge it into.");
  const { status } = await send("POST", `${storyRoute(story.id)}/merge`, { body: { into } });
  toast(["The stories are merged", whenApplied(status === 200)]);
  go(linkToStory(into), { replace: true });
  refresh();
}

/** Those that share the most entities with the open story come first. */
function candidates(stories) {
  const names = new Set(story.entities.map(({ name }) => name));
  const shared = ({ entities }) => entities.filter(({ name }) => names.has(name)).length;
  return stories
    .filter(({ id, state }) => id !== story.id && state !== "ended")
    .sort((one, other) => shared(other) - shared(one))
    .slice(0, MAX_OFFERED);
}

const choice = (other) =>
  html(
    "label.check",
    { "data-key": other.id },
    html("input", { type: "radio", name: "into", value: other.id }),
    html("span", isolated(titleOf(other)), " ", html("span.note", counted(other.post_count, "post"))),
  );

async function offer() {
  const requestNumber = ++latest;
  const query = { q: dialog.form.elements.q.value.trim(), state: "all", slight: true, limit: MAX_STORIES };
  const answer = await get("stories", query).catch((error) => error);
  if (requestNumber !== latest) return;
  const others = candidates(answer.stories ?? []);
  show(
    choices,
    others.length ? others.map(choice) : html("p.note", answer.message ?? "No other open story."),
  );
}

/** `openStory` returns the story that is on the screen. */
export function setUpMerge(openStory) {
  onAction("merge", () => {
    story = openStory();
    show(byId("merge-subject"), isolated(titleOf(story)));
    show(choices, html("p.note", "Looking…"));
    dialog.open({ q: "" });
    offer();
  });
  const search = dialog.form.elements.q;
  // Enter would submit the form, and someone who is only searching must not merge.
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(offer, DEBOUNCE_MS);
  });
}
