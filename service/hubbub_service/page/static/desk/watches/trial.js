// The dialog that shows a new watch's secret, once, and the outcome of a trial message.

import { byId, html, onAction, show } from "../../shared/dom.js";
import { send } from "../api.js";
import { errorNote } from "../pages.js";
import { deliveryList, ruleOf } from "./wording.js";

// The server gives each target 15 seconds.
const TIMEOUT_MS = 30_000;
const [dialog, secret, outcome] = ["trial-dialog", "secret", "trial-outcome"].map(byId);
let [watch, latest] = [null, 0];

function open(title, shownWatch) {
  watch = shownWatch;
  show(byId("trial-title"), title);
  show(byId("trial-rule"), ruleOf(watch));
  show(outcome);
  secret.value = watch.secret ?? "";
  byId("secret-part").hidden = !watch.secret;
  dialog.showModal();
}

async function sendTrial() {
  const requestNumber = ++latest;
  show(outcome, html("p.note", "Sending…"));
  const route = `watches/${encodeURIComponent(watch.id)}/test`;
  const contents = await send("POST", route, { signal: AbortSignal.timeout(TIMEOUT_MS) }).then(
    ({ body }) => deliveryList(body.deliveries),
    errorNote,
  );
  if (requestNumber === latest) show(outcome, contents);
}

export const showSecret = (newWatch) => open("The watch is on", newWatch);

export function tryWatch(existing) {
  open("Trial message", existing);
  sendTrial();
}

export function setUpTrials() {
  onAction("send-trial", sendTrial);
  onAction("close-trial", () => dialog.close());
  secret.addEventListener("focus", () => secret.select());
  dialog.addEventListener("close", () => {
    [watch, secret.value] = [null, ""];
    latest++;
  });
}
