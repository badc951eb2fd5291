// A passing message, which may offer to undo what it reports.

import { actionButton, byId, html, onAction, show } from "../shared/dom.js";

const SHOWN_MS = 12_000;
const element = byId("toast");
let [timer, undoLast] = [0, null];

function expire() {
  if (element.matches(":hover, :focus-within")) timer = setTimeout(expire, 1_000);
  else show(element);
}

export function toast(message, undo = null) {
  undoLast = undo;
  show(element, html("span", message), undo && actionButton("button", "undo", "Undo"));
  clearTimeout(timer);
  timer = setTimeout(expire, undo ? SHOWN_MS : SHOWN_MS / 2);
}

onAction("undo", () => {
  show(element);
  undoLast();
});

/** Ends the sentence that reports a change. */
export const whenApplied = (isApplied) => (isApplied ? "." : ". It applies once the server has caught up.");
