// Where the reader is. All of it is in the address, so every view can be shared and the back button works.

import { CATEGORIES } from "../shared/title.js";

export const NO_FILTERS = { category: "", lang: "", place: "" };
export const SELECTORS = ["q", "order", ...Object.keys(NO_FILTERS)];
const DEFAULTS = {
  view: "stories",
  stream: "default",
  state: "active",
  slight: "false",
  q: "",
  order: "top",
  ...NO_FILTERS,
  story: "",
  snapshot: "heaviest",
};
const CHOICES = {
  view: ["stories", "snapshots", "tune"],
  state: ["active", "fading", "ended", "all"],
  slight: ["false", "true"],
  order: ["top", "rising", "volume"],
  category: Object.keys(CATEGORIES),
  snapshot: ["heaviest", "overlapping", "scan", "motifs"],
};
const listeners = [];

function read() {
  const query = new URLSearchParams(location.search);
  return Object.fromEntries(
    Object.entries(DEFAULTS).map(([name, otherwise]) => {
      const value = query.get(name) || otherwise;
      return [name, CHOICES[name]?.includes(value) === false ? otherwise : value];
    }),
  );
}

export const place = read();

export const isFiltered = () => Object.keys(NO_FILTERS).some((name) => place[name]);

/** The search, the order and the filters, as the API takes them. */
export const selection = () =>
  Object.fromEntries(
    SELECTORS.filter((name) => place[name] !== DEFAULTS[name]).map((name) => [name, place[name]]),
  );

export function linkTo(changes) {
  const chosen = Object.entries({ ...place, ...changes }).filter(([name, value]) => value !== DEFAULTS[name]);
  return `?${new URLSearchParams(chosen)}`;
}

export const linkToStory = (story) => linkTo({ view: "stories", story });

/** The listener gets the place as it was. */
export const onMove = (listener) => listeners.push(listener);

export function go(link, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", link === "?" ? location.pathname : link);
  arrive();
}

function arrive() {
  const before = { ...place };
  Object.assign(place, read());
  for (const listener of listeners) listener(before);
}

addEventListener("popstate", arrive);
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(link.getAttribute("href"));
});
