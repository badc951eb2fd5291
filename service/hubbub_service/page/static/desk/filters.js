// The controls that choose what is in view: the view itself, the stream, and which stories in which order.

import { byId, html, onSubmit, show } from "../shared/dom.js";
import { CATEGORIES } from "../shared/title.js";
import { live, onUpdate } from "./live.js";
import { go, linkTo, onMove, place, SELECTORS } from "./place.js";

const VIEWS = { stories: "Stories", snapshots: "Snapshots", tune: "Tune" };
const TYPING_MS = 200;
const FIELDS = ["state", ...SELECTORS];
// These are always offered, since a language may have stories only far down the list.
const LANGUAGES = "ar de en es fr hi id it ja ko nl pl pt ru tr uk zh".split(" ");
const languageNames = new Intl.DisplayNames("en", { type: "language" });
const [form, streams] = [byId("filters"), byId("stream")];

function drawPlace() {
  show(
    byId("views"),
    Object.entries(VIEWS).map(([view, name]) =>
      html("a", { href: linkTo({ view, story: "" }), "aria-current": view === place.view && "page" }, name),
    ),
  );
  for (const view of Object.keys(VIEWS)) byId(`view-${view}`).hidden = view !== place.view;
  drawOptions();
  for (const name of FIELDS) {
    if (form.elements[name].value.trim() !== place[name]) form.elements[name].value = place[name];
  }
}

const option = ([value, name]) => html("option", { value, "data-key": value }, name);

function languageName(code) {
  try {
    return languageNames.of(code);
  } catch {
    // A post or an address may give anything as a language.
    return code;
  }
}

function drawOptions() {
  const stories = live.list?.stories ?? [];
  const codes = new Set([...LANGUAGES, place.lang, ...stories.map(({ lang }) => lang)].filter(Boolean));
  const languages = [...codes].map((code) => [code, languageName(code)]);
  languages.sort(([, one], [, other]) => one.localeCompare(other));
  show(form.elements.lang, [["", "Any language"], ...languages].map(option));
  // The suggestions stay while a place is typed, though the list is then mostly empty.
  if (place.place) return;
  const places = new Set(stories.flatMap((story) => story.places.map(({ name }) => name)));
  show(
    byId("places"),
    [...places].sort().map((name) => option([name])),
  );
}

function drawStreams() {
  const names = [...new Set([...live.streams, place.stream])];
  show(
    streams,
    names.map((name) => html("option", { value: name }, name)),
  );
  if (streams.value !== place.stream) streams.value = place.stream;
  streams.hidden = names.length < 2;
}

export function setUpFilters() {
  let typing;
  const search = () => {
    const chosen = FIELDS.map((name) => [name, form.elements[name].value.trim()]);
    go(linkTo(Object.fromEntries(chosen)), { replace: true });
  };
  show(form.elements.category, [["", "Any category"], ...Object.entries(CATEGORIES)].map(option));
  // Some of the form's fields stand outside it, so that they scroll away with the list.
  byId("list-pane").addEventListener("input", (event) => {
    clearTimeout(typing);
    typing = setTimeout(search, event.target.type === "search" ? TYPING_MS : 0);
  });
  onSubmit(form, search);
  streams.addEventListener("change", () => go(linkTo({ stream: streams.value, story: "" })));
  onMove(drawPlace);
  onUpdate(drawStreams);
  onUpdate(drawOptions);
  drawPlace();
}
