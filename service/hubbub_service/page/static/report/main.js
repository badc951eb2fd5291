// Starts a replay's report, from the data in its own page.

import { actionButton, byId, html, onAction, onSubmit, show } from "../shared/dom.js";
import { dayAndClock, duration, number, secondsBetween, withCode } from "../shared/format.js";
import { setUpKeys } from "../shared/keys.js";
import { analysis, overview, drawingWidth, storyArticle } from "../shared/story.js";
import { setUpTheme } from "../shared/theme.js";
import { summaryHead } from "./summary.js";
import { timeline } from "./timeline.js";

const { summary, stories } = JSON.parse(byId("data").textContent);
const [form, list, pane] = [byId("filters"), byId("timeline"), byId("story")];
const linkTo = ({ stream, id }) => `#${encodeURIComponent(stream)}/${encodeURIComponent(id)}`;
const byLink = new Map(stories.map((story) => [linkTo(story), story]));
let limit = 30;

const wordsIn = (text) => text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
// These scripts put no spaces between words.
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;

/** The report has no server to ask, so it only narrows its rows by the beginnings of their words. */
function matching() {
  const { q, stream } = form.elements;
  const parts = q.value
    .split(",")
    .map(wordsIn)
    .filter((words) => words.length);
  return stories.filter((story) => {
    const terms = ` ${wordsIn([story.title, story.headline, ...story.entities.map(({ name }) => name)].join(" ")).join(" ")}`;
    const occurs = (word) => terms.includes(UNSPACED.test(word) ? word : ` ${word}`);
    const matches = !parts.length || parts.some((words) => words.every(occurs));
    return matches && ["", story.stream].includes(stream.value);
  });
}

function drawList(found, open) {
  if (!found.length) {
    const why = stories.length ? "Try fewer words." : withCode(summary.why_no_stories ?? "");
    return show(
      list,
      html("div.empty", html("h2", stories.length ? "No story matches" : "No stories"), html("p", why)),
    );
  }
  const shown = found.slice(0, limit);
  if (form.elements.order.value === "time")
    shown.sort((one, other) => secondsBetween(other.started_at, one.started_at));
  return show(
    list,
    timeline(shown, { linkTo, open, maxTicks: list.clientWidth > 600 ? 7 : 5 }),
    found.length > limit &&
      html(
        "p.list-end",
        actionButton("button", "more", "More stories"),
        `These are the ${number(limit)} most important, of ${number(found.length)}.`,
      ),
  );
}

function article(story, isChosen) {
  const place = `No. ${number(stories.indexOf(story) + 1)} by importance`;
  const linkToOther = (id) => {
    const link = linkTo({ stream: story.stream, id });
    return byLink.has(link) && link;
  };
  return storyArticle(story, {
    kicker: [
      isChosen && html("a.close", { href: "#" }, "← All stories"),
      html("span.label", summary.streams.length > 1 ? `${place}, stream ${story.stream}` : place),
    ],
    standfirst: `From ${dayAndClock(story.started_at)} to ${dayAndClock(story.updated_at)}.`,
    figures: [["Lasted", duration(secondsBetween(story.started_at, story.updated_at))]],
    body: [overview(story, { linkTo: linkToOther }), analysis(story, { width: drawingWidth(pane) })],
  });
}

function draw() {
  const [chosen, found] = [byLink.get(location.hash), matching()];
  const open = chosen ?? found[0];
  byId("panes").classList.toggle("has-story", Boolean(chosen));
  drawList(found, open);
  show(pane, open && article(open, Boolean(chosen)));
}

function followHash({ oldURL }) {
  draw();
  const left = [...list.querySelectorAll("a.row")].find((row) => row.href === oldURL);
  pane.scrollTo(0, 0);
  if (byLink.has(location.hash)) {
    scrollTo(0, 0);
    pane.focus({ preventScroll: true });
  } else left?.focus();
}

document.title = `${summary.files.join(", ")} · Hubbub report`;
show(byId("summary"), summaryHead(summary, stories.length));
show(
  form.elements.stream,
  html("option", { value: "" }, "All streams"),
  summary.streams.map((name) => html("option", name)),
);
form.elements.stream.hidden = summary.streams.length < 2;
form.addEventListener("input", draw);
onSubmit(form, draw);
onAction("more", () => {
  limit *= 2;
  draw();
});
addEventListener("hashchange", followHash);
addEventListener("resize", draw);
setUpTheme(byId("theme"));
setUpKeys({ search: form.elements.q, list, close: () => (location.hash = "") });
draw();
