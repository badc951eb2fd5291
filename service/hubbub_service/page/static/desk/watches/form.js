// Makes or changes a watch, beside a preview of what it would have sent.

import { byId, html, onAction, show } from "../../shared/dom.js";
import { counted, period } from "../../shared/format.js";
import { CATEGORIES } from "../../shared/title.js";
import { send } from "../api.js";
import { formDialog } from "../dialog.js";
import { live, mayEdit, onUpdate, refresh } from "../live.js";
import { errorNote } from "../pages.js";
import { params } from "../params.js";
import { toast } from "../toast.js";
import { showSecret } from "./trial.js";
import { DIGESTS, messageEntry, sendingName } from "./wording.js";

const DEBOUNCE_MS = 400;
const NEW_WATCH = { name: "", q: "", category: null, place: "", top: 10, digest: null, to: [] };
const { form, open } = formDialog("watch-dialog", save);
const preview = byId("watch-preview");
let [editedId, timer, previewing] = [null, 0, null];

const option = ([value, name]) => html("option", { value }, name);

const ruleIn = ({ q, category, place, top, digest }) => ({
  q,
  category: category || null,
  place,
  top: Number(top),
  digest: Number(digest) || null,
});

/** The API calls the first target `to.0`. */
function nameTarget({ message }) {
  throw new Error(message.replace(/\bto\.(\d+):/g, (_, index) => `Target ${Number(index) + 1}:`));
}

async function save(fields) {
  // The field is disabled, and so absent, for the watch whose targets come from `--notify`.
  const body = { ...ruleIn(fields), name: fields.name, to: fields.to?.split(/\s+/).filter(Boolean) };
  if (editedId) {
    await send("PATCH", `watches/${encodeURIComponent(editedId)}`, { body }).catch(nameTarget);
    toast("The watch is changed.");
  } else showSecret((await send("POST", "watches", { body }).catch(nameTarget)).body);
  refresh();
}

function previewed({ body: { since, until, alerts } }) {
  if (!since) return html("p.note", "The archive has no lists yet to try it on.");
  const messages = alerts.length ? counted(alerts.length, "message") : "nothing";
  return [
    html("p", "It would have sent ", html("strong", messages), ` from ${period(since, until)}.`),
    html(
      "ol.entries",
      alerts.map((alert) => messageEntry(alert)),
    ),
  ];
}

async function showPreview() {
  const { signal } = (previewing = new AbortController());
  const body = ruleIn(Object.fromEntries(new FormData(form)));
  const contents = await send("POST", "watches/preview", { body, signal }).then(previewed, errorNote);
  if (signal.aborted) return;
  show(preview, contents);
  preview.ariaBusy = "false";
}

function cancelPreview() {
  clearTimeout(timer);
  previewing?.abort();
}

function previewAfter(delay) {
  cancelPreview();
  preview.ariaBusy = "true";
  if (form.elements.top.validity.valid) timer = setTimeout(showPreview, delay);
}

/** Without an `id`, the watch is a new one. */
export function openWatchForm(watch, note = "") {
  const {
    id,
    name,
    q,
    category,
    place,
    top,
    digest,
    to,
    from_settings: isFromFlag,
  } = { ...NEW_WATCH, ...watch };
  editedId = id;
  show(byId("watch-title"), id ? "Change this watch" : "New watch");
  show(byId("watch-note"), note);
  show(form.querySelector("button.primary"), id ? "Save" : "Start watching");
  // The API takes any period, so a watch may have one that is not offered here.
  const periods = new Set(["", ...Object.keys(DIGESTS), String(digest ?? "")]);
  show(
    form.elements.digest,
    [...periods].map((each) => option([each, each ? sendingName(each) : "At once"])),
  );
  form.elements.to.disabled = Boolean(isFromFlag);
  show(preview, html("p.note", "Working out what it would have sent…"));
  open({ name, q, category, place, top, digest, to: to.join("\n") });
  previewAfter(0);
}

export function setUpWatchForm() {
  show(form.elements.category, [["", "Any"], ...Object.entries(CATEGORIES)].map(option));
  form.addEventListener(
    "input",
    ({ target }) => ["name", "to"].includes(target.name) || previewAfter(DEBOUNCE_MS),
  );
  byId("watch-dialog").addEventListener("close", () => {
    cancelPreview();
    // Targets hold secrets.
    form.elements.to.value = "";
  });
  onAction("new-watch", () => openWatchForm({}));
  onAction("watch-search", () => {
    const { category, place, lang } = params;
    // The box may be ahead of the address, which waits for a pause in the typing.
    const q = byId("filters").elements.q.value.trim();
    openWatchForm({ q, category, place }, lang && "A watch takes stories in every language.");
  });
  onUpdate(() => (byId("watch-search").hidden = !mayEdit() || !live.status?.archive));
}
