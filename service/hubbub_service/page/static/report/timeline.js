// Draws stories one under another, on one axis of time.

import { html, svg } from "../shared/dom.js";
import { clock, counted, day, number } from "../shared/format.js";

const MINUTE = 60_000;
const DAY = 1_440 * MINUTE;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE);

const startOf = ({ volume }) => Date.parse(volume.start);
const endOf = (story) => startOf(story) + story.volume.counts.length * story.volume.step_seconds * 1000;
const peakRate = ({ volume }) => Math.max(1, ...volume.counts) / volume.step_seconds;

/** Round times of the reader's own zone. */
function ticks(start, end, most) {
  const least = (end - start) / most;
  const step = TICK_STEPS.find((each) => each >= least) ?? Math.ceil(least / DAY) * DAY;
  const offset = new Date(start).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((start - offset) / step) * step + offset;
  return Array.from({ length: Math.ceil((end - first) / step) }, (_, index) => {
    const time = first + index * step;
    return { time, label: (time - offset) % DAY ? clock(time) : day(time) };
  });
}

/** `mostTicks` is how many labels the axis has room for. */
export function timeline(stories, { linkTo, open, mostTicks }) {
  const [start, end] = [Math.min(...stories.map(startOf)), Math.max(...stories.map(endOf))];
  const percent = (time) => (100 * (time - start)) / (end - start);
  const marks = ticks(start, end, mostTicks);
  const highest = Math.max(...stories.map(peakRate));
  const grid = marks.map(({ time }) => `M${percent(time)} 0V100`).join("");

  const row = (story) => html("li", { "data-key": linkTo(story) },
    html("a.row", { href: linkTo(story), "aria-current": story === open && "true" },
      html("span.headline", { dir: "auto", title: story.headline }, story.headline),
      html("span.count", { "aria-label": counted(story.post_count, "post") }, number(story.post_count)),
      svg("svg.ridge", { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
        svg("path.grid", { d: grid }),
        svg("path.area", { d: ridge(story, percent, highest) }))));

  const labels = marks.filter(({ time }) => percent(time) < 93)
    .map(({ time, label }) => svg("text", { x: `${percent(time)}%`, y: 14 }, label));
  return [
    html("div.axis", { "aria-hidden": "true" }, html("span", "Story"), html("span.count", "Posts"), svg("svg", labels)),
    html("ol.ridges", stories.map(row)),
  ];
}

/** Peaks are compressed, so that small stories still show beside the largest. */
function ridge(story, percent, highest) {
  const { counts, step_seconds: seconds } = story.volume;
  const scale = (84 * (peakRate(story) / highest) ** 0.25) / Math.max(1, ...counts);
  const steps = counts.map((count, index) => `V${92 - count * scale}H${percent(startOf(story) + (index + 1) * seconds * 1000)}`);
  return `M${percent(startOf(story))} 92${steps.join("")}V92Z`;
}
