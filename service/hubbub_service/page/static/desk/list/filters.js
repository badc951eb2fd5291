// The search box, and the controls that choose which stories in which order.

import { byId, html, onSubmit, show } from "../../shared/dom.js";
import { CATEGORIES } from "../../shared/title.js";
import { live, mayEdit, onUpdate } from "../live.js";
import { go, isFiltered, linkTo, onNavigate, LIVE_ONLY, params, SELECTORS } from "../params.js";

const TYPING_MS = 200;
const FIELDS = ["state", ...SELECTORS];
// These are always offered, since a language may have stories only far down the list.
const LANGUAGES = "ar de en es fr hi id it ja ko nl pl pt ru tr uk zh".split(" ");
const languageNames = new Intl.DisplayNames("en", { type: "language" });
const [form, toggle, refinements] = ["filters", "refine", "refinements"].map(byId);

function showRefinements(isShown) {
  refinements.hidden = !isShown;
  toggle.ariaExpanded = String(isShown);
}

function fillForm() {
  // The controls open whenever one is set, so that the reader sees why stories are missing.
  if (isFiltered() || params.order !== "top" || params.state !== "active") showRefinements(true);
  for (const name of FIELDS.filter((each) => each in LIVE_ONLY))
    form.elements[name].hidden = params.view === "catchup";
  form.elements.state.hidden ||= Boolean(params.at);
  byId("search-hint").hidden = !params.q;
  drawOptions();
  for (const name of FIELDS) {
    if (form.elements[name].value.trim() !== params[name]) form.elements[name].value = params[name];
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
  form.elements.hidden.hidden = !mayEdit() && !params.hidden;
  const stories = live.list?.stories ?? [];
  const codes = new Set([...LANGUAGES, params.lang, ...stories.map(({ lang }) => lang)].filter(Boolean));
  const languages = [...codes].map((code) => [code, languageName(code)]);
  languages.sort(([, one], [, other]) => one.localeCompare(other));
  show(form.elements.lang, [["", "Any language"], ...languages].map(option));
  // The suggestions stay while a place is typed, though the list is then mostly empty.
  if (params.place) return;
  const places = new Set(stories.flatMap((story) => story.places.map(({ name }) => name)));
  show(
    byId("places"),
    [...places].sort().map((name) => option([name])),
  );
}

export function setUpFilters() {
  let typing;
  const search = () => {
    const chosen = Object.fromEntries(FIELDS.map((name) => [name, form.elements[name].value.trim()]));
    // Back undoes a search in one step, and not letter by letter.
    const isRetyped = ["q", "place"].some(
      (name) => params[name] && chosen[name] && params[name] !== chosen[name],
    );
    go(linkTo(chosen), { replace: isRetyped });
  };
  show(form.elements.category, [["", "Any category"], ...Object.entries(CATEGORIES)].map(option));
  form.addEventListener("input", (event) => {
    clearTimeout(typing);
    typing = setTimeout(search, event.target.type === "search" ? TYPING_MS : 0);
  });
  onSubmit(form, search);
  toggle.addEventListener("click", () => showRefinements(refinements.hidden));
  onNavigate(fillForm);
  onUpdate(drawOptions);
  fillForm();
}
