// The stories that come from the archive: a past moment's list, a span's, or more for a search of the live list.

import { live } from "../live.js";
import { Pages } from "../pages.js";
import { params, selection } from "../params.js";
import { chosenSpan } from "../time/span.js";

const PAGE = 20;
const PAST_LIST = 50;
const REFRESH_MS = 15_000;
const listeners = [];
let [lastProgress, refreshedAt] = [null, 0];

export const archived = new Pages("stories", () => listeners.forEach((listener) => listener()));
export const onArchived = (listener) => listeners.push(listener);

/** Whether the archive's stories are shown instead of the live list. */
export const isLookingBack = () => Boolean(params.at) || params.view === "catchup";

/** The archive cannot filter by language or place, so it would show stories that the reader has ruled out. */
export const isSearchingArchive = () =>
  params.view === "stories" && !params.at && Boolean(params.q) && !params.lang && !params.place;

function request() {
  if (!live.status) return null;
  const { at, q, category, hidden, since, until, hours } = params;
  if (at) return { route: "stories", query: { ...selection(), at, limit: PAST_LIST } };
  const query = { q, category, hidden, limit: PAGE };
  if (params.view === "catchup")
    return { route: "archive", query: { ...query, ...chosenSpan() }, name: [query, since, until, hours] };
  return isSearchingArchive() ? { route: "archive", query } : null;
}

export function followArchive({ renew = false, mayRefresh = false } = {}) {
  const { until, lag_records: lag } = live.status?.archive ?? {};
  const progress = `${until} ${lag}`;
  const isDue = !archived.items?.length || (mayRefresh && Date.now() - refreshedAt > REFRESH_MS);
  const refresh = isDue && (progress !== lastProgress || Boolean(archived.error));
  if (refresh) [lastProgress, refreshedAt] = [progress, Date.now()];
  archived.follow(request(), { renew, refresh });
}
