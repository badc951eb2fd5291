// The threshold control: a value is previewed first, and applied only when asked.

import { byId, html, isolated, onSubmit, show } from "../../shared/dom.js";
import { counted, number } from "../../shared/format.js";
import { get, put } from "../api.js";
import { live, onUpdate, refresh } from "../live.js";
import { linkToStory, onNavigate, params } from "../params.js";
import { toast } from "../toast.js";

const DEBOUNCE_MS = 250;
const MAX_NAMED = 8;
const [form, autoForm, preview] = [byId("threshold-form"), byId("auto-form"), byId("threshold-preview")];
const { slider, value: field } = form.elements;
let [isEditing, timer, request, shownBounds] = [false, 0, null, null];

const exact = (value) => String(Number(value.toPrecision(4)));

function describe({ value, requested, auto, subgraphs }) {
  const now = `The density that a group of entities needs. It is ${exact(value)}, with ${counted(subgraphs, "dense group")}.`;
  if (auto)
    return `${now} It is automatic, keeping them between ${number(auto.min)} and ${number(auto.max)}; apply a value to end that.`;
  return value > requested ? `${now} Overload holds it above the ${exact(requested)} that was set.` : now;
}

function draw() {
  const threshold = live.status?.threshold;
  show(byId("threshold-now"), threshold && describe(threshold));
  if (!threshold || isEditing) return;
  // Some measures have weights far above 1.
  slider.max = threshold.value > 1 ? Math.ceil(2 * threshold.value) : 1;
  slider.value = field.value = exact(threshold.value);
  show(
    preview,
    html("p.note", "Move the slider to see what would come and go. Nothing changes until you apply it."),
  );
  if (threshold.auto && JSON.stringify(threshold.auto) !== shownBounds) {
    shownBounds = JSON.stringify(threshold.auto);
    for (const bound of ["min", "max"]) autoForm.elements[bound].value = threshold.auto[bound];
  }
}

function outcome(kind, title, items) {
  return (
    items.length > 0 &&
    html(
      `div.${kind}`,
      html("h3", `${title} (${number(items.length)})`),
      html(
        "ul",
        items.slice(0, MAX_NAMED).map((item) => html("li", item)),
        items.length > MAX_NAMED && html("li.note", `and ${number(items.length - MAX_NAMED)} more`),
      ),
    )
  );
}

function previewed({ value, subgraphs, capped, going, coming, new: fresh }) {
  const links = (stories) =>
    stories.map(({ id, headline }) => html("a", { href: linkToStory(id) }, isolated(headline)));
  const outcomes = [
    outcome("going", "Would fade", links(going)),
    outcome("coming", "Would come back", links(coming)),
    outcome(
      "coming",
      "Might start",
      fresh.map((names) => isolated(names.join(", "))),
    ),
  ];
  return [
    html(
      "p",
      `At ${value} there would be about ${counted(subgraphs, "dense group")}`,
      capped ? ", all that their cap allows." : ".",
      !outcomes.some(Boolean) && " No story would come or go.",
    ),
    outcomes,
  ];
}

async function showPreview() {
  const { signal } = (request = new AbortController());
  show(preview, html("p.note", `Working out what ${field.value} would do…`));
  const contents = await get("threshold/preview", { value: field.value }, signal).then(previewed, (error) =>
    html("p.note", error.message),
  );
  if (!signal.aborted) show(preview, contents);
}

function setEditing(editing) {
  isEditing = editing;
  clearTimeout(timer);
  request?.abort();
  if (editing && field.validity.valid) timer = setTimeout(showPreview, DEBOUNCE_MS);
  draw();
}

async function apply(change, { stream } = params) {
  const before = live.status?.threshold;
  try {
    const isApplied = await put("threshold", change, { stream });
    const done = change.auto ? "The threshold is automatic" : `The threshold is ${change.value}`;
    const undo =
      before && (() => apply(before.auto ? { auto: before.auto } : { value: before.requested }, { stream }));
    toast(isApplied ? `${done}.` : `${done} once the server has caught up.`, undo);
    await refresh();
    setEditing(false);
  } catch (error) {
    toast(error.message);
  }
}

export function setUpThreshold() {
  form.addEventListener("input", ({ target }) => {
    (target === slider ? field : slider).value = target.value;
    setEditing(true);
  });
  form.addEventListener("reset", (event) => {
    event.preventDefault();
    setEditing(false);
  });
  onSubmit(form, ({ value }) => apply({ value: Number(value) }));
  onSubmit(autoForm, ({ min, max }) => apply({ auto: { min: Number(min), max: Number(max) } }));
  onNavigate((before) => before.stream !== params.stream && setEditing(false));
  onUpdate(draw);
}
