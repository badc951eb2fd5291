// The view of a stream's watches, and of the alerts that they have sent.

import { actionButton, byId, html, isolated, onAction, show } from "../../shared/dom.js";
import { withCode } from "../../shared/format.js";
import { get, send } from "../api.js";
import { formDialog } from "../dialog.js";
import { editorsView } from "../editing/view.js";
import { refresh } from "../live.js";
import { archiveError } from "../pages.js";
import { toast } from "../toast.js";
import { openWatchForm, setUpWatchForm } from "./form.js";
import { setUpTrials, tryWatch } from "./trial.js";
import { deliveryList, messageEntry, nameOf, ruleOf } from "./wording.js";

const FIRST_ALERTS = 25;
const MAX_ALERTS = 200;
let [watches, limit] = [[], FIRST_ALERTS];

const watchWith = (id) => watches.find((watch) => watch.id === id);

function watchCard(watch) {
  const button = (action, text) => actionButton("button", action, text, { id: watch.id });
  return html(
    "li.card",
    { "data-key": watch.id },
    html("h2", isolated(nameOf(watch))),
    html("p", ruleOf(watch)),
    html(
      "ul.chips",
      { "aria-label": "Targets" },
      watch.to.map((target) => html("li.chip", isolated(target))),
    ),
    watch.from_settings &&
      html("p.note", withCode("The server's `--notify` sets its targets, and keeps it on.")),
    html(
      "div.buttons",
      button("change-watch", "Change"),
      button("try-watch", "Send a trial"),
      !watch.from_settings && button("remove-watch", "Remove"),
    ),
  );
}

function alertEntry(alert) {
  const watch = watchWith(alert.watch);
  return messageEntry(
    alert,
    watch && html("p.note", "Watch: ", isolated(nameOf(watch))),
    deliveryList(alert.deliveries),
  );
}

async function load() {
  if (archiveError()) throw archiveError();
  const [list, { alerts }] = await Promise.all([get("watches"), get("alerts", { limit })]);
  watches = list.watches;
  const hasMore = alerts.length === limit && limit < MAX_ALERTS;
  return [
    html("p.lede", "A watch tells you of each story that matters to you, once, by webhook, chat or mail."),
    actionButton("button.primary", "new-watch", "New watch"),
    watches.length > 0 &&
      html(
        "div.watch-columns",
        html("ul.watches", watches.map(watchCard)),
        html(
          "section.card",
          html("h2", "Alerts"),
          alerts.length
            ? html("ol.entries", alerts.map(alertEntry))
            : html("p.note", "None in the last 30 days."),
          hasMore && actionButton("button", "more-alerts", "Earlier alerts"),
        ),
      ),
  ];
}

function setUpRemoval() {
  const dialog = formDialog("remove-dialog", async ({ watch }) => {
    await send("DELETE", `watches/${encodeURIComponent(watch)}`);
    toast("The watch is removed.");
    refresh();
  });
  onAction("remove-watch", ({ id }) => {
    show(byId("remove-subject"), isolated(nameOf(watchWith(id))));
    dialog.open({ watch: id });
  });
}

export function setUpWatches() {
  editorsView("watches", load);
  setUpWatchForm();
  setUpTrials();
  setUpRemoval();
  onAction("change-watch", ({ id }) => openWatchForm(watchWith(id)));
  onAction("try-watch", ({ id }) => tryWatch(watchWith(id)));
  onAction("more-alerts", () => {
    limit *= 2;
    refresh();
  });
}
