// A view that only editors may see, kept fresh while it is open.

import { actionButton, byId, html, show } from "../../shared/dom.js";
import { live, mayEdit, onUpdate } from "../live.js";
import { errorNote } from "../pages.js";
import { onNavigate, params } from "../params.js";

const REFRESH_MS = 3_000;

/** `load` resolves to what the element `name` should hold while that view is open. */
export function editorsView(name, load) {
  const element = byId(name);
  let [loadedAt, latest] = [0, 0];

  async function update(asked) {
    if (params.view !== name || !live.status || !(asked || Date.now() - loadedAt > REFRESH_MS)) return;
    const requestNumber = ++latest;
    loadedAt = Date.now();
    const contents = mayEdit() ? await load().catch(errorNote) : tokenNeeded();
    if (requestNumber === latest) show(element, contents);
  }

  onUpdate(update);
  onNavigate((before) => {
    if (before.stream !== params.stream) show(element);
    update(true);
  });
}

const tokenNeeded = () =>
  html(
    "div.empty",
    html("h2", "This is for editors"),
    html("p", actionButton("button", "change-token", "Enter a token")),
  );
