// Pins, hides and retitles a story. Each offers an undo.

import { actionButton, byId, html, isolated, onAction } from "../../shared/dom.js";
import { titleOf } from "../../shared/title.js";
import { send, storyRoute } from "../api.js";
import { formDialog } from "../dialog.js";
import { mayEdit, refresh } from "../live.js";
import { go, linkTo, params } from "../params.js";
import { toast, whenApplied } from "../toast.js";

export function editButtons({ state, pinned, hidden }) {
  if (!mayEdit()) return null;
  const isOpen = state !== "ended";
  return html(
    "div.buttons",
    { role: "group", "aria-label": "Correct this story" },
    isOpen && actionButton("button", "pin", pinned ? "Unpin" : "Pin"),
    actionButton("button", "retitle", "Retitle"),
    // Merging a hidden story could hide the other one too.
    isOpen && !hidden && actionButton("button", "merge", "Merge"),
    actionButton("button", "hide", hidden ? "Unhide" : "Hide"),
  );
}

function describe(change, story) {
  if ("title" in change) return change.title ? "The title is changed" : "The title is automatic again";
  const title = ["“", isolated(titleOf(story)), "”"];
  if ("pinned" in change) return [title, change.pinned ? " is pinned" : " is no longer pinned"];
  return [title, change.hidden ? " is hidden" : " is no longer hidden"];
}

/** `undo` is the change that reverses this one. It goes to the same `stream`, even if another is then in view. */
async function correct(story, change, undo, stream = params.stream) {
  const { status } = await send("PATCH", storyRoute(story.id), { body: change, query: { stream } });
  toast([describe(change, story), whenApplied(status === 200)], () =>
    correct(story, undo, change, stream).catch(report),
  );
  refresh();
}

const report = (error) => toast(error.message);

const toggle = (story, flag) =>
  correct(story, { [flag]: !story[flag] }, { [flag]: story[flag] }).catch(report);

/** `openStory` returns the story that is on the screen. */
export function setUpCorrections(openStory) {
  let story;
  const dialog = formDialog("retitle-dialog", ({ title }) =>
    correct(story, { title: title.trim() || null }, { title: story.retitled ? story.title : null }),
  );
  const field = dialog.form.elements.title;
  // Unless a story is chosen the pane follows the top one, so a second click on Hide would hide the next.
  const keepOpen = () => {
    if (!params.story) go(linkTo({ story: openStory().id }));
    return openStory();
  };
  onAction("pin", () => toggle(keepOpen(), "pinned"));
  onAction("hide", () => toggle(keepOpen(), "hidden"));
  onAction("retitle", () => {
    story = keepOpen();
    byId("automatic-title").hidden = !story.retitled;
    dialog.open({ title: titleOf(story) });
    field.select();
  });
  byId("automatic-title").addEventListener("click", () => {
    field.value = "";
    dialog.form.requestSubmit();
  });
}
