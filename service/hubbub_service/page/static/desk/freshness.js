// Says how fresh the page is, and what is wrong if anything is.

import { actionButton, byId, html, onAction, show } from "../shared/dom.js";
import { counted, duration, fullTime, secondsBetween, withCode } from "../shared/format.js";
import { live, onUpdate, postRates, unlock } from "./live.js";
import { linkTo } from "./params.js";

const BEHIND_SECONDS = 5;
const HISTORY_SECONDS = 600;

const isArriving = () =>
  postRates()
    .slice(-3)
    .some((rate) => rate > 0);

export function isWarmingUp() {
  const { stories, sources } = live.status;
  const hasHadStories = Object.values(stories).some(Boolean);
  const isReading = sources.some(({ state }) => ["starting", "connecting", "running"].includes(state));
  return !hasHadStories && (isArriving() || isReading);
}

const isHistory = ({ time }) => time && secondsBetween(time, live.fetchedAt) > HISTORY_SECONDS;

/** Its `tone` and `name`, and `advice` if the reader should know more. */
function condition() {
  const { error, status } = live;
  if (error) return errorCondition(error);
  if (!status) return { tone: "idle", name: "Connecting" };
  if (status.problems.length)
    return { tone: "warn", name: "Behind", advice: withCode(status.problems.join(" ")) };
  if (status.lag_seconds > BEHIND_SECONDS) {
    const advice = `The stories are ${duration(status.lag_seconds)} behind, with ${counted(status.lag_records, "record")} to go.`;
    return { tone: "warn", name: "Behind", advice };
  }
  const down = status.sources.find(({ state }) => ["failed", "waiting"].includes(state));
  if (down)
    return {
      tone: down.state === "failed" ? "bad" : "warn",
      name: "Source down",
      advice: withCode(down.detail),
    };
  if (isWarmingUp()) return { tone: "warn", name: "Warming up" };
  if (isHistory(status)) return { tone: "idle", name: isArriving() ? "Playing history" : "History" };
  return { tone: "good", name: live.isPolling ? "Polling" : "Live" };
}

function errorCondition({ status, message }) {
  if (status === 401) {
    const button = actionButton("button", "unlock", "Enter a token");
    return { tone: "warn", name: "Locked", advice: ["Reading needs a token. ", button] };
  }
  if (status >= 400 && status < 500 && status !== 429) {
    const back = html(
      "a",
      { href: linkTo({ stream: "default", story: "", q: "" }) },
      "Go to the default stream",
    );
    return { tone: "bad", name: "Unavailable", advice: [withCode(message), " ", back] };
  }
  const shown = live.fetchedAt ? ` What you see is from ${fullTime(live.fetchedAt)}.` : "";
  return { tone: "bad", name: "Disconnected", advice: `${message}${shown} The page resumes by itself.` };
}

function draw() {
  const { tone, name, advice } = condition();
  const age = live.fetchedAt && `updated ${duration((Date.now() - live.fetchedAt) / 1000)} ago`;
  const since =
    !live.error && live.status && isHistory(live.status) ? `as of ${fullTime(live.status.time)}` : age;
  show(byId("freshness"), html(`strong.${tone}`, name), " ", html("span", since));
  show(
    byId("banners"),
    advice && html(`p.banner.${tone}`, html("strong", `${name}. `), advice),
    live.status?.sources.some((source) => source.name === "demo") &&
      html("p.banner.demo", html("strong", "Demo. "), "Every account, place and event here is invented."),
  );
}

export function setUpFreshness() {
  onAction("unlock", unlock);
  onUpdate(draw);
  setInterval(draw, 1_000);
  draw();
}
