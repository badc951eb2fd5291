// The page's query parameters. They hold all that is in view, so any view can be shared and Back works.

import { CATEGORIES } from "../shared/title.js";

export const NO_FILTERS = { category: "", lang: "", place: "", hidden: "" };
export const SELECTORS = ["q", "order", ...Object.keys(NO_FILTERS)];
export const NO_TIME = { hours: "24", since: "", until: "", at: "" };
/** The defaults of the parameters that only the live list takes. The archive's search has none of them. */
export const LIVE_ONLY = { state: "active", slight: "false", order: "top", lang: "", place: "" };
const STORY_PARTS = { tab: "overview", posts: "first" };
const TIMES = ["since", "until", "at"];
const DEFAULTS = {
  view: "stories",
  stream: "default",
  state: "active",
  slight: "false",
  q: "",
  order: "top",
  ...NO_FILTERS,
  ...NO_TIME,
  story: "",
  ...STORY_PARTS,
  snapshot: "heaviest",
};
const CHOICES = {
  view: ["stories", "catchup", "watches", "snapshots", "tune", "log"],
  state: ["active", "fading", "ended", "all"],
  slight: ["false", "true"],
  hidden: ["true"],
  order: ["top", "rising", "volume"],
  category: Object.keys(CATEGORIES),
  tab: ["overview", "posts", "analysis"],
  posts: ["first", "latest"],
  snapshot: ["heaviest", "overlapping", "scan", "motifs"],
};
const listeners = [];

export const timeParam = (time) => new Date(time).toISOString().replace(/\.\d+Z/, "Z");

/** A value as the page uses it, or nothing if it makes no sense. */
function checked(name, value) {
  if (TIMES.includes(name)) return /^\d{4}-/.test(value) && Date.parse(value) >= 0 && timeParam(value);
  if (name === "hours") return /^(all|[1-9]\d{0,3})$/.test(value) && value;
  return CHOICES[name]?.includes(value) !== false && value;
}

function read() {
  const query = new URLSearchParams(location.search);
  return Object.fromEntries(
    Object.entries(DEFAULTS).map(([name, otherwise]) => [
      name,
      checked(name, query.get(name) ?? "") || otherwise,
    ]),
  );
}

export const params = read();

export const isFiltered = () => Object.keys(NO_FILTERS).some((name) => params[name]);

/** The search, the order and the filters, as the API takes them. */
export const selection = () =>
  Object.fromEntries(
    SELECTORS.filter((name) => params[name] !== DEFAULTS[name]).map((name) => [name, params[name]]),
  );

export function linkTo(changes) {
  const wanted = { ...params, ...changes, ...(changes.story === "" && STORY_PARTS) };
  const chosen = Object.entries(wanted).filter(([name, value]) => value !== DEFAULTS[name]);
  return `?${new URLSearchParams(chosen)}`.replaceAll("%3A", ":");
}

export const linkToStory = (story) =>
  linkTo({ view: params.view === "catchup" ? "catchup" : "stories", story, ...STORY_PARTS });

/** The listener gets the parameters as they were before. */
export const onNavigate = (listener) => listeners.push(listener);

export function go(link, { replace = false } = {}) {
  const isHere = link === (location.search || "?");
  history[replace || isHere ? "replaceState" : "pushState"](
    null,
    "",
    link === "?" ? location.pathname : link,
  );
  notify();
}

function notify() {
  const before = { ...params };
  Object.assign(params, read());
  for (const listener of listeners) listener(before);
}

addEventListener("popstate", notify);
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(link.getAttribute("href"));
});
