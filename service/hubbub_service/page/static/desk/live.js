// Keeps the stream's stories and status fresh: at once after a feed event, and every few seconds anyway,
// since rankings move with time and a dead connection is silent.

import { get } from "./api.js";
import { Feed } from "./feed.js";
import { onNavigate, params, SELECTORS, selection } from "./params.js";
import { askForToken, tokenBytes } from "./token.js";

const SOONEST_MS = 1_000;
const RETRY_MS = 2_000;
const POLL_MS = 5_000;
const HIDDEN_MS = 30_000;
const RATE_SAMPLES = 40;
const FIRST_STORIES = 25;
export const MAX_STORIES = 200;

/** `list` and `status` are null until they are known. After an `error` they stay, as of `fetchedAt`. */
export const live = {
  list: null,
  status: null,
  streams: [],
  access: null,
  error: null,
  fetchedAt: null,
  limit: FIRST_STORIES,
  counts: [],
  isPolling: false,
};

const listeners = [];
const feed = new Feed(() => refreshWithin(SOONEST_MS - (Date.now() - startedAt)));
let [timer, dueAt, startedAt, latest] = [0, Infinity, 0, 0];
let [isFetching, hadEventWhileFetching, isTokenDeclined] = [false, false, false];

/** The listener gets `asked`: true if the reader's own action caused the update, so rows may move. */
export const onUpdate = (listener) => listeners.push(listener);

/** Whether the present token may correct stories, use watches and read the log, on the stream in view. */
export const mayEdit = () =>
  Boolean(live.access?.may.includes("edit")) && (live.access.streams?.includes(params.stream) ?? true);

function refreshWithin(delay) {
  hadEventWhileFetching = isFetching;
  const wanted = Date.now() + (document.hidden ? HIDDEN_MS : delay);
  if (isFetching || wanted >= dueAt) return;
  clearTimeout(timer);
  dueAt = wanted;
  timer = setTimeout(() => refresh({ asked: false }), wanted - Date.now());
}

export async function refresh({ asked = true } = {}) {
  const requestNumber = ++latest;
  clearTimeout(timer);
  [dueAt, startedAt, isFetching, hadEventWhileFetching] = [Infinity, Date.now(), true, false];
  const answers = await Promise.allSettled([
    get("stories", { ...selection(), state: params.state, slight: params.slight, limit: live.limit }),
    get("status"),
    get("streams"),
    get("access"),
  ]);
  if (requestNumber !== latest) return;
  isFetching = false;
  applyAnswers(...answers);
  refreshWithin(nextDelay());
  for (const listener of listeners) listener(asked);
  if (live.error?.status === 401 && !isTokenDeclined) unlock();
}

function nextDelay() {
  if (live.error) return live.error.status === 0 ? RETRY_MS : POLL_MS;
  return hadEventWhileFetching ? SOONEST_MS : POLL_MS;
}

function applyAnswers(list, status, streams, access) {
  live.access = access.value ?? (access.reason.status === 401 ? null : live.access);
  live.streams = streams.value?.streams ?? live.streams;
  live.error = list.reason ?? status.reason ?? null;
  if (live.error) {
    feed.close();
    return;
  }
  Object.assign(live, {
    list: list.value,
    status: status.value,
    fetchedAt: Date.now(),
    isPolling: feed.isRefused,
  });
  if (live.fetchedAt - (live.counts.at(-1)?.at ?? 0) >= 2 * SOONEST_MS) {
    live.counts = [...live.counts.slice(-RATE_SAMPLES), { at: live.fetchedAt, posts: live.status.posts }];
  }
  feed.resume(live.list);
}

export async function unlock() {
  const reason = tokenBytes()
    ? "The server did not accept that token. Try again."
    : "Reading needs this server's read token.";
  isTokenDeclined = true;
  if (!(await askForToken(reason))) return;
  isTokenDeclined = false;
  refresh();
}

export function fetchMore() {
  live.limit = Math.min(MAX_STORIES, 2 * live.limit);
  refresh();
}

/** Posts a second, between each two samples of the stream's count. */
export function postRates() {
  return live.counts.slice(1).map(({ at, posts }, index) => {
    const before = live.counts[index];
    return Math.max(0, (1000 * (posts - before.posts)) / (at - before.at));
  });
}

onNavigate((before) => {
  if (before.stream !== params.stream) {
    feed.close();
    Object.assign(live, { list: null, status: null, error: null, fetchedAt: null, counts: [] });
  }
  if (["stream", "state", "slight", ...SELECTORS].some((name) => before[name] !== params[name])) {
    live.limit = FIRST_STORIES;
    refresh();
  }
});
addEventListener("online", () => refresh({ asked: false }));
document.addEventListener("visibilitychange", () => document.hidden || refresh({ asked: false }));
